import type { Precision } from "./signatures.js";

/** A matrix's entries, row after row. */
export type Entries = Float64Array | Float32Array;

export type EntriesOf<P extends Precision> = P extends "f64" ? Float64Array : Float32Array;

export function createEntries(length: number, precision: Precision): Entries {
  return precision === "f64" ? new Float64Array(length) : new Float32Array(length);
}

export function checkLength(name: string, entries: ArrayLike<number>, length: number): void {
  if (entries?.length !== length) {
    throw new RangeError(`${name} must have ${length} entries, not ${entries?.length ?? String(entries)}`);
  }
}

/** The slow half of a generated function's length test: finds the argument at fault. */
export function checkLengths(routine: string, operands: Entries[], lengths: number[]): void {
  for (const [index, length] of lengths.entries()) {
    checkLength(`${routine}: argument ${index + 1}`, operands[index], length);
  }
}
