/** Takes a batch through a formula's WebAssembly, a chunk at a time. Shipped modules carry this file. */

import type { LanesLayout } from "../compiler/fusion/lanes-workspace.js";
import { LAST_INDEX, SHORT_RUN } from "../compiler/limits.js";
import type { Entries, Flat } from "../kernel/entries.js";
import { type Heap, madeHeap } from "../kernel/heap.js";
import { checkArrays, type Field, type Given, type Signature } from "./arrays.js";
import { type Code, instantiate } from "./instance.js";

/** Copies `count` matrices between a user's array, from `offset` on, and where they lie one after another, from `start` on. */
type Copier = (packed: Entries, start: number, array: Flat, offset: number, stride: number, count: number) => void;

/** What is generated for a formula. */
export interface BatchCode {
  /** On one item's outputs and then its inputs. It says whether it gave an answer. */
  run(...arrays: Entries[]): boolean;
  /** For each output one that writes the user's array, and for each input one that reads it. */
  copiers: Copier[];
  /** For a formula that may be less work than copying its matrices. */
  direct?: {
    /** Works on the user's arrays. Gives the first item from `first` on that is refused, or `count`. */
    loop(fields: Field[], first: number, count: number): number;
    /** It is the faster way where more entries than this would be copied one by one. */
    cost: number;
  };
  code?: Code;
  layout: LanesLayout;
}

/** The module, started in one memory, and its workspace there. */
interface Room {
  run(workspace: number, count: number): number;
  workspace: number;
  numbers: Entries;
  table: Int32Array;
  unsure: Uint8Array;
}

export function startBatches(
  signature: Signature,
  { run, copiers, direct, code, layout }: BatchCode,
): (out: Given, inputs: Given, count?: number) => number[] {
  const { outputs, Numbers } = signature;
  const { chunk, starts, lanes } = layout;
  const width = Numbers.BYTES_PER_ELEMENT;
  const single = signature.arrays.map(([, rows, cols]) => new Numbers(rows * cols));
  const rooms = new Map<Heap | undefined, Room | undefined>();

  function roomIn(heap?: Heap): Room | undefined {
    if (rooms.has(heap)) return rooms.get(heap);
    const instance = code === undefined ? undefined : instantiate(code, layout.bytes, heap);
    const room = instance && {
      ...instance,
      numbers: new Numbers(instance.buffer, instance.workspace),
      table: new Int32Array(instance.buffer, instance.workspace),
      unsure: new Uint8Array(instance.buffer, instance.workspace + layout.flags),
    };
    rooms.set(heap, room);
    return room;
  }

  /** Into `packed` for an input, and out of it for an output. */
  function copy(at: number, field: Field, first: number, count: number, packed: Entries, start: number): void {
    const { array, stride, size } = field;
    const [offset, length] = [field.offset + first * stride, count * size];
    if (Array.isArray(array) || ((stride > size ? size : length) <= SHORT_RUN && array.length <= LAST_INDEX)) {
      copiers[at](packed, start, array, offset, stride, count);
    } else if (stride > size && count > 1) {
      for (let item = 0; item < count; item++) copy(at, field, first + item, 1, packed, start + item * size);
    } else if (at < outputs) array.set(packed.subarray(start, start + length), offset);
    else packed.set(length === array.length ? array : array.subarray(offset, offset + length), start);
  }

  /** JavaScript has the last word on an item. */
  function settle(fields: Field[], item: number): boolean {
    for (let at = outputs; at < fields.length; at++) copy(at, fields[at], item, 1, single[at], 0);
    if (!run(...single)) return false;
    for (let at = 0; at < outputs; at++) copy(at, fields[at], item, 1, single[at], 0);
    return true;
  }

  /** Items from `first` on. What lies in `heap` is worked on where it is. */
  function takeChunk(room: Room, heap: Heap | undefined, fields: Field[], first: number, count: number): number[] {
    const { workspace, numbers, table, unsure } = room;
    for (let at = 0; at < fields.length; at++) {
      const { memory, start, stride, size } = fields[at];
      table[2 * at] = memory === heap ? width * (start + first * stride) : workspace + starts[at];
      table[2 * at + 1] = width * (memory === heap || stride === 0 ? stride : size);
      if (at >= outputs && memory !== heap && starts[at] >= 0 && (stride > 0 || first === 0))
        copy(at, fields[at], first, stride > 0 ? count : 1, numbers, starts[at] / width);
    }
    const refused: number[] = [];
    const isSure = room.run(workspace, count) === 0;
    for (let from = 0, to = 0; from < count; from = ++to) {
      if (isSure) to = count;
      while (to < count && ((unsure[Math.floor(to / lanes)] >> (to % lanes)) & 1) === 0) to++;
      for (let at = 0; at < outputs; at++) {
        if (fields[at].memory !== heap && to > from)
          copy(at, fields[at], first + from, to - from, numbers, starts[at] / width + from * fields[at].size);
      }
      if (to < count && !settle(fields, first + to)) refused.push(first + to);
    }
    return refused;
  }

  return (out, inputs, asked) => {
    const [fields, count] = checkArrays(signature, out, inputs, true, asked);
    const made = madeHeap();
    const heap = fields.some(({ memory, stride }) => memory === made && stride > 0) ? made : undefined;
    let scattered = 0;
    for (const { array, memory, stride, size } of fields)
      if (memory !== heap && stride > 0 && (stride > size || Array.isArray(array))) scattered += size;
    const loop = fields.every(({ array }) => array.length <= LAST_INDEX) ? direct?.loop : undefined;
    const room = loop && direct && scattered > direct.cost ? undefined : roomIn(heap);
    const refused: number[] = [];
    for (let item = 0; item < count; item += room ? chunk : 1) {
      if (room) refused.push(...takeChunk(room, heap, fields, item, Math.min(chunk, count - item)));
      else if (loop) {
        item = loop(fields, item, count);
        if (item < count) refused.push(item);
      } else if (!settle(fields, item)) refused.push(item);
    }
    return refused;
  };
}
