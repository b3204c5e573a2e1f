/** Starts one of a formula's WebAssembly modules. Shipped modules carry this file. */

import type { RowsLayout } from "../compiler/fusion/rows-module.js";
import { PAGE_BYTES } from "../compiler/limits.js";
import type { Entries } from "../kernel/entries.js";
import type { Signature } from "./arrays.js";

/** The module's bytes, or in a shipped file their base64. */
export type Code = Uint8Array<ArrayBuffer> | string;

export interface Instance {
  buffer: ArrayBuffer;
  run(workspace?: number, count?: number): number;
}

/**
 * A browser allows only a hundred or so memories, and no formula keeps anything in one between calls, so all share
 * one. Growing it would slow the typed arrays of the whole program: a formula that needs more starts the next.
 */
let memory: WebAssembly.Memory | undefined;

function memoryOf(bytes: number): WebAssembly.Memory {
  if (memory === undefined || memory.buffer.byteLength < bytes) {
    memory = new WebAssembly.Memory({ initial: Math.ceil((2 * bytes) / PAGE_BYTES) });
  }
  return memory;
}

/** Nothing where WebAssembly or its SIMD is missing, or a page's policy forbids it; JavaScript does the work then. */
export function instantiate(code: Code, memoryBytes: number): Instance | undefined {
  const bytes = typeof code === "string" ? Uint8Array.from(atob(code), (char) => char.charCodeAt(0)) : code;
  try {
    const [module, kernel] = [new WebAssembly.Module(bytes), { memory: memoryOf(memoryBytes) }];
    const { exports } = new WebAssembly.Instance(module, { kernel });
    return { buffer: kernel.memory.buffer, run: exports.run as Instance["run"] };
  } catch {
    return undefined;
  }
}

/** The module for one call, with a view of each output and input in its memory. */
export function startRows(
  { Numbers }: Signature,
  code: Code,
  { places, bytes }: RowsLayout,
): { run(): number; views: Entries[] } | false {
  const instance = instantiate(code, bytes);
  if (instance === undefined) return false;
  const all = new Numbers(instance.buffer);
  return { run: instance.run, views: places.map(([start, size]) => all.subarray(start, start + size)) };
}
