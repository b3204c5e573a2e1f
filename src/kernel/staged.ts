/** Gives `careful` a matrix that lives in WebAssembly memory, by copying it out and back. */

import { bytesOf, lengthsOf, type Routine } from "../compiler/routines.js";
import * as careful from "./careful.js";
import { eliminationFor } from "./careful-routines.js";
import { createEntries, type Entries } from "./entries.js";
import { heap } from "./heap.js";

export function gather(into: Entries, memory: Entries, start: number, stride: number): void {
  for (let i = 0; i < into.length; i++) into[i] = memory[start + i * stride];
}

function scatter(from: Entries, memory: Entries, start: number, stride: number): void {
  for (let i = 0; i < from.length; i++) memory[start + i * stride] = from[i];
}

/** Takes the byte address of each operand's first entry. Gives false for a refusal. */
export type Staged = (out: number, a: number, b: number) => boolean;

/** `stride` is the distance between a matrix's entries. In a batch, where it is over 1, a refusal writes NaN. */
export function staged(routine: Routine, stride: number): Staged {
  const { precision } = routine;
  const loop = eliminationFor(routine, careful);
  if (loop === undefined) return () => false;
  const bytes = bytesOf(precision);
  const [result, left, right] = [...lengthsOf(routine), 0].map((length) => createEntries(length, precision));
  return (out, a, b) => {
    const memory = heap().entries(precision);
    gather(left, memory, (a / bytes) | 0, stride);
    gather(right, memory, (b / bytes) | 0, stride);
    const answered = loop(result, left, right) !== null;
    if (answered || stride > 1) scatter(answered ? result : result.fill(Number.NaN), memory, (out / bytes) | 0, stride);
    return answered;
  };
}
