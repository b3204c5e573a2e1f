import type { OperationName, Routine } from "../compiler/routines.js";
import type * as careful from "./careful.js";
import type { Flat } from "./entries.js";

/** Any operation on arrays in one form: a reduction writes `out[0]`, and `b` may be ignored. */
export type Uniform = (out: Flat, a: Flat, b: Flat) => Flat | null;

/** The loops for a routine that eliminates. Generated code is never unsure of any other. */
export function eliminationFor(
  { operation, dims: [n, cols], precision }: Routine,
  loops: typeof careful,
): Uniform | undefined {
  const reduction =
    (reduce: (a: Flat, n: number) => number): Uniform =>
    (out, a) => {
      out[0] = reduce(a, n);
      return out;
    };
  const table: Partial<Record<OperationName, Uniform>> = {
    determinant: reduction(loops.determinant),
    condition: reduction(loops.condition),
    invert: (out, a) => loops.invert(out, a, n, precision),
    invertSpd: (out, a) => loops.invertSpd(out, a, n, precision),
    cholesky: (out, a) => loops.cholesky(out, a, n, precision),
    solve: (out, a, b) => loops.solve(out, a, b, n, cols, precision),
    solveSpd: (out, a, b) => loops.solveSpd(out, a, b, n, cols, precision),
  };
  return table[operation];
}
