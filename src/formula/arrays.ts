/** Checks the arrays that a compiled formula is given. Shipped modules carry this file. */

import type { Entries } from "../kernel/entries.js";
import { describe } from "../language/describe.js";

/** Arrays by name, as a caller gives them. A 1×1 input may be a number. */
export type Given = Record<string, Entries | number>;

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
    const given = (isOutput ? out : inputs)?.[name];
    const size = rows * cols;
    const mayBeNumber = size === 1 && !isOutput;
    const array = mayBeNumber && typeof given === "number" ? Numbers.of(given) : given;
    const where = `${signature.name}: ${isOutput ? "output" : "input"} "${name}"`;
    // By its tag, since an array from another window or context is no instance of this one's class.
    if (typeof array === "number" || array?.[Symbol.toStringTag] !== Numbers.name) {
      throw new TypeError(
        `${where} must be ${mayBeNumber ? "a number or " : ""}a ${Numbers.name}, ${array === undefined ? "but is missing" : `not ${describe(array)}`}`,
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
    seen.push(array);
  }
  if (outputs > 1 && count > 0) checkApart(signature, seen);
  return [seen, count];
}

/** In the order of their starts, an output can only run into the one before it in its buffer. */
export function checkApart({ name, outputs, arrays: names }: Signature, arrays: Entries[]): void {
  const byStart = [...arrays.slice(0, outputs).entries()].sort(([, x], [, y]) => x.byteOffset - y.byteOffset);
  const latest = new Map<ArrayBufferLike, number>();
  for (const [at, array] of byStart) {
    const before = latest.get(array.buffer);
    if (before !== undefined && arrays[before].byteOffset + arrays[before].byteLength > array.byteOffset) {
      const fault = array === arrays[before] ? "is the same array as" : "overlaps";
      throw new TypeError(`${name}: output "${names[at][0]}" ${fault} output "${names[before][0]}"`);
    }
    latest.set(array.buffer, at);
  }
}
