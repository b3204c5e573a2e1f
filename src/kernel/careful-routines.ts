import type { Routine } from "../compiler/routines.js";
import type * as careful from "./careful.js";
import type { Flat } from "./entries.js";

/** Any operation on arrays in one form: a reduction writes `out[0]`, and `b` may be ignored. */
export type Uniform = (out: Flat, a: Flat, b: Flat) => Flat | null;

/** The loops for a routine that eliminates. Generated code is never unsure of any other. */
export function eliminationFor({ operation, dims, precision }: Routine, loops: typeof careful): Uniform | undefined {
  const loop: ((...args: unknown[]) => Flat | null) | undefined = Reflect.get(loops, operation);
  return loop?.bind(undefined, precision, ...dims);
}
