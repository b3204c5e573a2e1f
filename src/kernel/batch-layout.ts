/**
 * Copies matrices into and out of a batch. A batch is a run of groups; a group holds one matrix in each SIMD
 * lane, entry after entry. Spare lanes of the last group repeat the last matrix, so they never cause a detour.
 */

import { bytesOf, lanesOf } from "../compiler/routines.js";
import { type Block, liveBlock } from "./block.js";
import { checkLength, createEntries, type Entries } from "./entries.js";
import { heap } from "./heap.js";

/** The position in memory, in entries, of a matrix's first entry. */
function startOf({ address, rows, cols, precision }: Block, index: number): number {
  const lane = index & (lanesOf(precision) - 1);
  return ((address / bytesOf(precision)) | 0) + (index - lane) * rows * cols + lane;
}

/** How many matrices `entries` holds, if that many fit from `first` on. */
function countOf({ rows, cols, length }: Block, entries: ArrayLike<number>, first: number): number {
  const count = entries.length / (rows * cols);
  if (!Number.isInteger(count) || !Number.isInteger(first) || first < 0 || first + count > length) {
    throw new RangeError(
      `${entries.length} entries from matrix ${first} on do not fit a batch of ${length} ${rows}×${cols} matrices`,
    );
  }
  return count;
}

export function write(batch: unknown, values: ArrayLike<number>, first?: number): void {
  const block = liveBlock("batch", batch);
  const size = block.rows * block.cols;
  if (first === undefined) checkLength("values", values, size * block.length);
  const from = first ?? 0;
  const count = countOf(block, values, from);
  const lanes = lanesOf(block.precision);
  const memory = heap().entries(block.precision);
  const slots = count > 0 && from + count === block.length ? Math.ceil(block.length / lanes) * lanes - from : count;
  for (let slot = 0; slot < slots; slot++) {
    const start = startOf(block, from + slot);
    const source = Math.min(slot, count - 1) * size;
    for (let i = 0; i < size; i++) memory[start + i * lanes] = values[source + i];
  }
}

export function read<E extends Entries>(batch: unknown, into?: E, first?: number): E {
  const block = liveBlock("batch", batch);
  const size = block.rows * block.cols;
  const from = first ?? 0;
  const entries = into ?? (createEntries(size * Math.max(0, block.length - from), block.precision) as E);
  if (first === undefined) checkLength("into", entries, size * block.length);
  const count = countOf(block, entries, from);
  const lanes = lanesOf(block.precision);
  const memory = heap().entries(block.precision);
  for (let slot = 0; slot < count; slot++) {
    const start = startOf(block, from + slot);
    for (let i = 0; i < size; i++) entries[slot * size + i] = memory[start + i * lanes];
  }
  return entries;
}

export function refused(batch: unknown): number[] {
  const block = liveBlock("batch", batch);
  const memory = heap().entries(block.precision);
  const indices: number[] = [];
  for (let index = 0; index < block.length; index++) {
    if (Number.isNaN(memory[startOf(block, index)])) indices.push(index);
  }
  return indices;
}
