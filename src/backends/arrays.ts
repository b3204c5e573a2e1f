import type { Precision } from "./backend.js";

/** A plain array that engines keep as packed doubles from the start, even if it holds whole numbers for now. */
export const doubles = (values: ArrayLike<number>): number[] => [0.5, ...Array.from(values)].slice(1);

/** For a library that takes any array. In f64 a plain one is faster than a typed one, and lighter on the cache. */
export function fastestArray(values: ArrayLike<number>, precision: Precision): number[] | Float32Array {
  return precision === "f64" ? doubles(values) : new Float32Array(values);
}
