/** Checks the arrays that a compiled formula is given, and finds where their matrices lie. Shipped modules carry this file. */

import type { EntriesClass, Flat } from "../kernel/entries.js";
import { madeHeap } from "../kernel/heap.js";
import { isFreed } from "../kernel/lent-arrays.js";
import { describe, fieldOf } from "../language/describe.js";

/** One field of an interleaved array, in entries. `stride` is from one matrix's start to the next one's. */
export interface Strided<Numbers = Flat> {
  array: Numbers;
  offset?: number;
  stride?: number;
}

/** By name, as a caller gives them. A 1×1 input may be a number. */
export type Given = Record<string, Flat | Strided | number>;

export interface Signature {
  name: string;
  Numbers: EntriesClass;
  /** How many of `arrays` are outputs. They come first. */
  outputs: number;
  arrays: [name: string, rows: number, cols: number][];
}

/** Where one input's or output's matrices lie. The stride of one that all items share is 0. */
export interface Field extends Required<Strided> {
  size: number;
  /** The same for all arrays that could overlap. */
  memory: object;
  /** Of the first matrix in that memory, in entries. */
  start: number;
}

function fail(signature: Signature, at: number, fault: string, Kind = RangeError): never {
  throw new Kind(`${signature.name}: ${argumentName(signature, at)} ${fault}`);
}

const argumentName = ({ outputs, arrays }: Signature, at: number): string =>
  `${at < outputs ? "output" : "input"} "${arrays[at][0]}"`;

const isWhole = (value: unknown, least: number): value is number => Number.isInteger(value) && Number(value) >= least;

/** By its tag too, since an array from another window or context is no instance of this one's class. */
const isFlat = ({ Numbers }: Signature, value: unknown): value is Flat =>
  value instanceof Numbers || Array.isArray(value) || fieldOf(value, Symbol.toStringTag) === Numbers.name;

function isDetached(empty: Flat): boolean {
  try {
    return !empty.fill(0);
  } catch {
    return true;
  }
}

function fieldAt(signature: Signature, at: number, given: Given[string], isBatch: boolean): Field {
  const { Numbers, outputs } = signature;
  const size = signature.arrays[at][1] * signature.arrays[at][2];
  const mayBeNumber = size === 1 && at >= outputs;
  const own =
    mayBeNumber && typeof given === "number" ? [Numbers.BYTES_PER_ELEMENT === 4 ? Math.fround(given) : given] : given;
  const isStrided = isBatch && !ArrayBuffer.isView(own) && typeof own === "object" && own !== null && "array" in own;
  const { array, offset = 0, stride = size } = isStrided ? own : { array: own };
  if (!isFlat(signature, array)) {
    const wanted = `${mayBeNumber ? "a number or " : ""}a ${Numbers.name} or an Array`;
    const hint = !isBatch && fieldOf(own, "array") ? "; only a batch takes { array, offset, stride }" : "";
    const found = array === undefined ? "but is missing" : `not ${describe(array)}`;
    return fail(signature, at, `must be ${wanted}, ${found}${hint}`, TypeError);
  }
  const stray =
    isStrided &&
    !("offset" in own && "stride" in own) &&
    Object.keys(own).find((key) => !/^(array|offset|stride)$/.test(key));
  if (stray) fail(signature, at, `has "${stray}", which is not array, offset or stride`, TypeError);
  if (array.length === 0 && isDetached(array))
    fail(signature, at, "is detached: its buffer was transferred, or its memory grew", TypeError);
  if (!isWhole(offset, 0) || (offset > array.length && array.length > 0))
    fail(signature, at, `needs a whole offset from 0 to ${array.length}, in entries, not ${describe(offset)}`);
  if (!isWhole(stride, size))
    fail(signature, at, `needs a whole stride of ${size} or more, in entries, not ${describe(stride)}`);
  if (Array.isArray(array)) {
    if (at >= outputs && offset < array.length && typeof array[offset] !== "number")
      fail(signature, at, `must be a flat array of numbers, but holds ${describe(array[offset])}`, TypeError);
    return { array, offset, stride, size, memory: array, start: offset };
  }
  const { buffer } = array;
  if (isFreed(array, buffer)) fail(signature, at, "has been freed", TypeError);
  const heap = madeHeap();
  const start = array.byteOffset / Numbers.BYTES_PER_ELEMENT + offset;
  return { array, offset, stride, size, memory: heap?.holds(buffer) ? heap : buffer, start };
}

const fitting = ({ array, offset, stride, size }: Field): number =>
  Math.max(0, Math.floor((array.length - offset - size) / stride) + 1);

/** Whether any of `count` matrices of the one shares an entry with any of the other. */
function overlap(x: Field, y: Field, count: number): boolean {
  if (y.start < x.start) return overlap(y, x, count);
  const end = x.start + (count - 1) * x.stride + x.size;
  // At equal strides every item meets the same, and so the first speaks for all.
  const items = y.stride === x.stride || y.stride === 0 ? 1 : count;
  for (let item = 0, start = y.start; item < items && start < end; item++, start += y.stride) {
    const within = x.stride === 0 ? 0 : (start - x.start) % x.stride;
    if (within < x.size || within + y.size > x.stride) return true;
  }
  return false;
}

function checkApart(signature: Signature, fields: Field[], count: number): void {
  const { outputs } = signature;
  for (let at = 1; at < fields.length; at++) {
    for (let other = 0, x = fields[at]; other < at && other < outputs; other++) {
      const y = fields[other];
      if (x.memory !== y.memory || !overlap(x, y, count)) continue;
      const isSame = x.start === y.start && x.size === y.size && x.stride === y.stride;
      if (isSame && at >= outputs) continue;
      const fault = isSame && x.array === y.array ? "is the same array as" : "overlaps";
      const rule = at < outputs ? "" : "; they must be apart, or exactly the same";
      fail(signature, at, `${fault} ${argumentName(signature, other)}${rule}`, TypeError);
    }
  }
}

/** The fields in the signature's order, and the number of items. Throws if anything is amiss. */
export function checkArrays(
  signature: Signature,
  out: Given,
  inputs: Given,
  isBatch: boolean,
  asked?: number,
): [Field[], count: number] {
  const { outputs, arrays } = signature;
  if (asked !== undefined && !isWhole(asked, 0))
    throw new RangeError(`${signature.name}: count must be a whole number of items, not ${describe(asked)}`);
  const fields: Field[] = [];
  let count = isBatch ? asked : 1;
  for (let at = 0; at < arrays.length; at++) {
    const given = (at < outputs ? out : inputs)?.[arrays[at][0]];
    const field = fieldAt(signature, at, given, isBatch);
    const { array, size } = field;
    const [items, isStrided] = [fitting(field), typeof given !== "number" && given !== array];
    const isCut = !isStrided && array.length !== items * size;
    if (count === undefined && isCut)
      fail(signature, at, `must have a multiple of ${size} entries, not ${array.length}`);
    // A stride that leaves room for one item only, and entries to spare, is likely to be in bytes.
    const isOverlong = items === 1 && field.stride > size && array.length - field.offset > size;
    if (isOverlong && count === undefined && field.stride > array.length)
      fail(signature, at, `has a stride of ${field.stride} entries, but only ${array.length} in all`);
    count ??= items;
    const isShared = at >= outputs && items === 1 && !isCut && !isOverlong;
    const mayBeLonger = asked !== undefined || (isStrided && at >= outputs);
    if (!isShared && (mayBeLonger ? items < count : items !== count || isCut)) {
      const each = `${count === 1 ? "" : `${count} of `}${arrays[at][1]}×${arrays[at][2]}`;
      const shared = at < outputs || count === 1 ? "" : `, or ${size} if all share it`;
      const hint = isBatch && items > count ? "; to do only some items, give a count" : "";
      const fault = isStrided
        ? `must have room for ${each} at its offset and stride, which count entries, not ${items}`
        : `must have ${count * size} entries (${each})${shared}, not ${array.length}`;
      fail(signature, at, fault + hint);
    }
    if (isShared || count === 1) field.stride = 0;
    fields.push(field);
  }
  if (count) checkApart(signature, fields, count);
  return [fields, count ?? 0];
}

/** `set`, which an ordinary array lacks, and which is slow to read one. Each loop meets only its own kinds of array. */
export function deliver(to: Flat, from: Flat): void {
  if (Array.isArray(to)) for (let at = 0; at < to.length; at++) to[at] = from[at];
  else if (Array.isArray(from)) for (let at = 0; at < to.length; at++) to[at] = from[at];
  else to.set(from);
}
