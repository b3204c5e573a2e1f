/** Takes a batch through a formula's WebAssembly, a chunk at a time. Shipped modules carry this file. */

import type { LanesLayout } from "../compiler/fusion/lanes-module.js";
import { AREAS } from "../compiler/limits.js";
import type { Entries } from "../kernel/entries.js";
import { checkArrays, type Given, type Signature } from "./arrays.js";
import { type Code, instantiate } from "./instance.js";

/** The formula in JavaScript, on its outputs and then its inputs. It says whether it gave an answer. */
type Run = (...arrays: Entries[]) => boolean;

function copy(to: Entries, at: number, from: Entries, start: number, size: number): void {
  for (let i = 0; i < size; i++) to[at + i] = from[start + i];
}

export function startBatches(
  signature: Signature,
  run: Run,
  code: Code | undefined,
  layout: LanesLayout,
): (out: Given, inputs: Given) => number[] {
  const { outputs, Numbers } = signature;
  const { chunk } = layout;
  const width = Numbers.BYTES_PER_ELEMENT;
  const lanes = 16 / width;
  const sizes = signature.arrays.map(([, rows, cols]) => rows * cols);
  const bytes = AREAS.end + layout.bytes;
  const starts = layout.starts.map((start) => (start < 0 ? -1 : (AREAS.end + start) / width));
  const instance = code === undefined ? undefined : instantiate(code, bytes);
  const buffer = instance?.buffer ?? new ArrayBuffer(bytes);
  const memory = new Numbers(buffer);
  const table = new Int32Array(buffer, AREAS.end);
  const unsure = new Uint8Array(buffer, AREAS.end + layout.flags);
  if (instance === undefined) unsure.fill(255, 0, chunk / lanes);
  const single = sizes.map((size) => new Numbers(size));
  const chunks = sizes.slice(0, outputs).map((size, at) => memory.subarray(starts[at], starts[at] + chunk * size));
  const isShared = sizes.map(() => false);

  /** JavaScript has the last word on a matrix. If it refuses, the chunk gets what the outputs hold now. */
  function settle(arrays: Entries[], first: number, item: number): boolean {
    for (let at = outputs; at < sizes.length; at++) {
      copy(single[at], 0, arrays[at], isShared[at] ? 0 : (first + item) * sizes[at], sizes[at]);
    }
    const answered = run(...single);
    for (let at = 0; at < outputs; at++) {
      const size = sizes[at];
      if (answered) copy(chunks[at], item * size, single[at], 0, size);
      else copy(chunks[at], item * size, arrays[at], (first + item) * size, size);
    }
    return answered;
  }

  return (out, inputs) => {
    const [arrays, count] = checkArrays(signature, out, inputs, true);
    const refused: number[] = [];
    for (let at = 0; at < sizes.length; at++) {
      isShared[at] = at >= outputs && arrays[at].length === sizes[at];
      table[2 * at] = starts[at] * width;
      table[2 * at + 1] = isShared[at] ? 0 : sizes[at] * width;
      if (isShared[at] && starts[at] >= 0) memory.set(arrays[at], starts[at]);
    }
    for (let first = 0; first < count; first += chunk) {
      const length = Math.min(chunk, count - first);
      for (let at = outputs; at < sizes.length; at++) {
        if (isShared[at] || starts[at] < 0) continue;
        memory.set(arrays[at].subarray(first * sizes[at], (first + length) * sizes[at]), starts[at]);
      }
      if (instance?.run(AREAS.end, length) !== 0) {
        for (let item = 0; item < length; item++) {
          const isUnsure = (unsure[Math.floor(item / lanes)] >> (item % lanes)) & 1;
          if (isUnsure && !settle(arrays, first, item)) refused.push(first + item);
        }
      }
      for (let at = 0; at < outputs; at++) {
        arrays[at].set(length === chunk ? chunks[at] : chunks[at].subarray(0, length * sizes[at]), first * sizes[at]);
      }
    }
    return refused;
  };
}
