import type { Precision } from "../compiler/routines.js";

/** A matrix's entries, row after row. */
export type Entries = Float64Array | Float32Array;

/** What `plain` works on. An ordinary array holds f64. */
export type Flat = Entries | number[];

export type EntriesOf<P extends Precision> = P extends "f64" ? Float64Array : Float32Array;

/** One over an ordinary buffer, as web APIs want it. Only newer versions of TypeScript tell the two apart. */
export type NewEntries<P extends Precision> = P extends "f64"
  ? ReturnType<Float64Array["slice"]>
  : ReturnType<Float32Array["slice"]>;

export interface EntriesClass {
  new (length: number): Entries;
  new (buffer: ArrayBufferLike, byteOffset?: number, length?: number): Entries;
  readonly name: string;
  readonly BYTES_PER_ELEMENT: number;
}

export function createEntries(length: number, precision: Precision): Entries {
  return precision === "f64" ? new Float64Array(length) : new Float32Array(length);
}

export function checkLength(name: string, entries: ArrayLike<number>, length: number): void {
  if (entries?.length !== length) {
    throw new RangeError(`${name} must have ${length} entries, not ${entries?.length ?? String(entries)}`);
  }
}

/** The slow half of a generated function's length test: finds the argument at fault. */
export function checkLengths(routine: string, operands: Flat[], lengths: number[]): void {
  for (const [index, length] of lengths.entries()) {
    checkLength(`${routine}: argument ${index + 1}`, operands[index], length);
  }
}

/** A column written as rows, [[1], [2]], has the right length. */
export function refuseNested(routine: string): never {
  throw new TypeError(`${routine}: a matrix must be a flat array of numbers, such as [1, 2] for [[1], [2]]`);
}

export function checkFactor(routine: string, factor: unknown): number {
  if (typeof factor !== "number") throw new TypeError(`${routine}: factor must be a number, not ${typeof factor}`);
  return factor;
}

/** `out` may be another view of an input, which only a write can tell. If it is not, its first entry is lost. */
export function isAnInput(out: Flat, a: Flat, b: Flat): boolean {
  const was = out[0];
  const firstOfA = a[0];
  const firstOfB = b[0];
  out[0] = was === 0 ? 1 : 0;
  if (a[0] === firstOfA && b[0] === firstOfB) return false;
  out[0] = was;
  return true;
}

/** Gives `first`, once it and the others have the results that lie one after another in `all`; or `null` if there are none. */
export function handOut<Out extends Flat>(all: Flat | null, first: Out, second: Flat, third?: Flat): Out | null {
  if (all === null) return null;
  let at = 0;
  for (let i = 0; i < first.length; i++) first[i] = all[at++];
  for (let i = 0; i < second.length; i++) second[i] = all[at++];
  for (let i = 0; third && i < third.length; i++) third[i] = all[at++];
  return first;
}
