/** Checks the arrays that a compiled formula is given. Shipped modules carry this file. */

import { describe } from "../formula/describe.js";
import type { Entries } from "../kernel/entries.js";

/** Arrays by name, as a caller gives them. */
export type Given = Record<string, Entries>;

export interface Signature {
  name: string;
  Numbers: Float64ArrayConstructor | Float32ArrayConstructor;
  /** How many of `arrays` are outputs. They come first. */
  outputs: number;
  arrays: [name: string, rows: number, cols: number][];
}

/**
 * The arrays in the signature's order, and how many matrices each output holds. Throws if one is amiss; in a batch an
 * input may also hold one matrix for all.
 */
export function checkArrays(signature: Signature, out: Given, inputs: Given, isBatch: boolean): [Entries[], number] {
  const { outputs, Numbers } = signature;
  const seen: Entries[] = [];
  let count = 1;
  for (const [name, rows, cols] of signature.arrays) {
    const isOutput = seen.length < outputs;
    const array = (isOutput ? out : inputs)?.[name];
    const size = rows * cols;
    const where = `${signature.name}: ${isOutput ? "output" : "input"} "${name}"`;
    // By its tag, since an array from another window or context is no instance of this one's class.
    if (array?.[Symbol.toStringTag] !== Numbers.name) {
      throw new TypeError(
        `${where} must be a ${Numbers.name}, ${array === undefined ? "but is missing" : `not ${describe(array)}`}`,
      );
    }
    const setsCount = isBatch && seen.length === 0;
    if (setsCount) count = Math.floor(array.length / size);
    if (array.length !== count * size && (isOutput || array.length !== size)) {
      const wanted = setsCount ? `a multiple of ${size}` : count * size;
      const shared = isOutput || count === 1 ? "" : `, or ${size} if all share it`;
      const each = count === 1 || setsCount ? "" : `${count} of `;
      throw new RangeError(
        `${where} must have ${wanted} entries (${each}${rows}×${cols})${shared}, not ${array.length}`,
      );
    }
    if (isOutput && count > 0 && seen.includes(array)) {
      throw new TypeError(`${where} is the same array as output "${signature.arrays[seen.indexOf(array)][0]}"`);
    }
    seen.push(array);
  }
  return [seen, count];
}
