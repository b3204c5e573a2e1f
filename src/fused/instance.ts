/** Starts one of a formula's WebAssembly modules. Shipped modules carry this file. */

import type { RowsLayout } from "../compiler/fusion/rows-module.js";
import type { Entries } from "../kernel/entries.js";
import type { Signature } from "./arrays.js";

/** The module's bytes, or in a shipped file their base64. */
export type Code = Uint8Array<ArrayBuffer> | string;

export interface Instance {
  memory: { buffer: ArrayBuffer };
  run(turns?: number): number;
}

/** Nothing where WebAssembly or its SIMD is missing, or a page's policy forbids it; JavaScript does the work then. */
export function instantiate(code: Code): Instance | undefined {
  const bytes = typeof code === "string" ? Uint8Array.from(atob(code), (char) => char.charCodeAt(0)) : code;
  try {
    return Object(new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports);
  } catch {
    return undefined;
  }
}

/** The module for one call, with a view of each output and input in its memory. */
export function startRows(
  { Numbers }: Signature,
  code: Code,
  layout: RowsLayout,
): { run(): number; views: Entries[] } | false {
  const instance = instantiate(code);
  if (instance === undefined) return false;
  const all = new Numbers(instance.memory.buffer);
  return { run: instance.run, views: layout.map(([start, size]) => all.subarray(start, start + size)) };
}
