/** Starts one of a formula's WebAssembly modules. Shipped modules carry this file. */

import type { RowsLayout } from "../compiler/fusion/rows-module.js";
import { AREAS, PAGE_BYTES } from "../compiler/limits.js";
import type { Sections } from "../compiler/wasm/either-memory.js";
import type { Entries } from "../kernel/entries.js";
import type { Heap } from "../kernel/heap.js";
import { forProgram } from "../language/for-program.js";
import type { Signature } from "./arrays.js";
import { unpacked } from "./packed-bytes.js";

/** The module's sections: as bytes, or in a shipped file as packed text. */
export type Code = Sections<Uint8Array<ArrayBuffer> | string>;

export interface Instance {
  buffer: ArrayBufferLike;
  /** The address of the bytes that it may use. */
  workspace: number;
  run(workspace?: number, count?: number): number;
}

const scratch = /* @__PURE__ */ forProgram("scratch", (): { memory?: WebAssembly.Memory } => ({}));

/**
 * What must be copied goes through an ordinary memory, since copying to or from the kernel's shared one takes three times
 * as long. A browser allows only a hundred or so memories, and no formula keeps anything in one between calls, so all share
 * one. Growing it would slow the typed arrays of the whole program: a formula that needs more starts the next.
 */
function scratchOf(bytes: number): WebAssembly.Memory {
  const latest = scratch();
  if (latest.memory === undefined || latest.memory.buffer.byteLength < bytes) {
    const pages = Math.ceil((2 * bytes) / PAGE_BYTES);
    latest.memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
  }
  return latest.memory;
}

/** Nothing where WebAssembly or its SIMD is missing, or a page's policy forbids it; JavaScript does the work then. */
export function instantiate(code: Code, workspaceBytes: number, heap?: Heap): Instance | undefined {
  const [before, ordinary, shared, after] = code.map((each) => (typeof each === "string" ? unpacked(each) : each));
  try {
    const module = new WebAssembly.Module(new Uint8Array([...before, ...(heap?.shared ? shared : ordinary), ...after]));
    const workspace = heap?.workspace(workspaceBytes) ?? AREAS.end;
    const memory = heap?.memory ?? scratchOf(workspace + workspaceBytes);
    const { exports } = new WebAssembly.Instance(module, { kernel: { memory } });
    return { buffer: memory.buffer, workspace, run: exports.run as Instance["run"] };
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
  const all = new Numbers(instance.buffer, instance.workspace);
  return { run: instance.run, views: places.map(([start, size]) => all.subarray(start, start + size)) };
}
