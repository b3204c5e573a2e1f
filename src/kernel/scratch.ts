/** Room for the careful loops to work in. */
import { MAX_DIMENSION } from "../language/sizes.js";

export const area = (): Float64Array => new Float64Array(MAX_DIMENSION * MAX_DIMENSION);

/** Swaps two rows or columns, of those that lie one after another. */
export function swapLines(entries: Float64Array, length: number, first: number, second: number): void {
  for (let at = 0; at < length; at++) {
    const held = entries[first * length + at];
    entries[first * length + at] = entries[second * length + at];
    entries[second * length + at] = held;
  }
}
