/** The handle behind both a resident matrix and a batch. It holds an address, which growth does not change. */

import {
  ARRAYS,
  bytesOf,
  checkSize,
  lanesOf,
  type Precision,
  plainNameOf,
  type Routine,
  type Shape,
  shapesOf,
} from "../compiler/routines.js";
import { heap } from "./heap.js";

export type BlockWay = "resident" | "batch";

const FREED = 0;

/** Way, shape and precision as one small integer, so that a call checks each operand with one comparison. */
export function tagOf(way: BlockWay, [rows, cols]: Shape, precision: Precision): number {
  return (rows << 8) | (cols << 2) | (way === "batch" ? 2 : 0) | (precision === "f32" ? 1 : 0);
}

export class Block {
  // Fields are only declared: a field that starts as `undefined` makes the engine forget that it holds an integer.
  declare tag: number;
  declare readonly address: number;
  declare readonly bytes: number;
  declare readonly way: BlockWay;
  declare readonly rows: number;
  declare readonly cols: number;
  declare readonly precision: Precision;
  declare readonly length: number;

  constructor(way: BlockWay, rows: number, cols: number, precision: Precision, length: number) {
    checkSize([rows, cols], precision);
    const lanes = way === "batch" ? lanesOf(precision) : 1;
    const bytes = Math.ceil(length / lanes) * lanes * rows * cols * bytesOf(precision);
    this.address = heap().allocate(bytes);
    this.bytes = bytes;
    this.tag = tagOf(way, [rows, cols], precision);
    this.way = way;
    this.rows = rows;
    this.cols = cols;
    this.precision = precision;
    this.length = length | 0;
  }
}

function describe(value: unknown): string {
  if (!(value instanceof Block)) return value?.constructor?.name ?? (value === null ? "null" : typeof value);
  return value.tag === FREED
    ? "a freed matrix"
    : `a ${value.way} ${value.rows}×${value.cols} ${value.precision} matrix`;
}

/** The block behind a public handle, if it is in use and of this way. */
export function liveBlock(way: BlockWay, handle: unknown): Block {
  if (handle instanceof Block && handle.way === way && handle.tag !== FREED) return handle;
  throw new TypeError(`expected a matrix from ${way}.matrix(), not ${describe(handle)}`);
}

export function freeBlocks(way: BlockWay, handles: unknown[]): void {
  for (const block of new Set(handles.map((handle) => liveBlock(way, handle)))) {
    block.tag = FREED;
    heap().release(block.address, block.bytes);
  }
}

/** The tags of `out`, `a` and, where the routine has one, `b`. */
export function operandTags(way: BlockWay, routine: Routine): number[] {
  return shapesOf(routine).map((shape) => tagOf(way, shape, routine.precision));
}

/** Says which of a call's matrices is at fault. `null` stands for one that the caller does not supply. */
export function blocksError(
  way: BlockWay,
  call: string,
  precision: Precision,
  names: readonly string[],
  shapes: Shape[],
  blocks: (Block | null)[],
): Error {
  const index = blocks.findIndex((block, at) => block !== null && block?.tag !== tagOf(way, shapes[at], precision));
  if (index < 0) {
    return new RangeError(
      `${call}: the batches must have one length, not ${blocks.map((block) => block?.length).join(", ")}`,
    );
  }
  const wanted = `a ${way} ${shapes[index].join("×")} ${precision} matrix`;
  return new TypeError(`${call}: ${names[index]} must be ${wanted}, not ${describe(blocks[index])}`);
}

export const operandError = (way: BlockWay, routine: Routine, operands: (Block | null)[]): Error =>
  blocksError(way, plainNameOf(routine), routine.precision, ARRAYS, shapesOf(routine), operands);
