/** The build bundles watr into this file, so that the kernel needs nothing installed and loads in a browser. */
import compile from "watr/compile";
import type { Wat } from "./text.js";

export function assemble(module: Wat): Uint8Array<ArrayBuffer> {
  return compile(module);
}
