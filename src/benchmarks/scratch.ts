import type { Entries } from "../kernel/entries.js";

/** A baseline's working array, of the same kind as the arrays that it is given, as its user's would be. */
export function scratch(length: number): (like: Entries) => Entries {
  const [f64, f32] = [new Float64Array(length), new Float32Array(length)];
  return (like) => (like instanceof Float64Array ? f64 : f32);
}
