import type { OperationName, Routine } from "../compiler/signatures.js";
import * as careful from "./careful.js";
import type { Flat } from "./entries.js";

/** Any operation on arrays in one form: a reduction writes `out[0]`, and `b` may be ignored. */
export type Uniform = (out: Flat, a: Flat, b: Flat) => Flat | null;

/** The loops for a routine that eliminates. Generated code is never unsure of any other. */
export function carefulFor({ operation, dims: [n, cols], precision }: Routine): Uniform | undefined {
  const reduction =
    (reduce: (a: Flat, n: number) => number): Uniform =>
    (out, a) => {
      out[0] = reduce(a, n);
      return out;
    };
  const table: Partial<Record<OperationName, Uniform>> = {
    determinant: reduction(careful.determinant),
    condition: reduction(careful.condition),
    invert: (out, a) => careful.invert(out, a, n, precision),
    invertSpd: (out, a) => careful.invertSpd(out, a, n, precision),
    cholesky: (out, a) => careful.cholesky(out, a, n, precision),
    solve: (out, a, b) => careful.solve(out, a, b, n, cols, precision),
    solveSpd: (out, a, b) => careful.solveSpd(out, a, b, n, cols, precision),
  };
  return table[operation];
}
