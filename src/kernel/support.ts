/** Finds out at once whether the two ways that need WebAssembly can work here. */
import { assemble } from "../compiler/wasm/assemble.js";
import { EVERY_LANE } from "../compiler/wasm/masked-routine.js";
import { memoryImport } from "../compiler/wasm/text.js";
import { heap } from "./heap.js";

function attempt<T>(fault: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw new Error(`${fault} (${error}); the kernel's \`plain\` functions work without it`, { cause: error });
  }
}

let isSupported = false;

export function checkSupport(): void {
  if (isSupported) return;
  attempt("this runtime has no WebAssembly", () => WebAssembly.Module);
  const { memory, shared } = attempt("there is no room here for WebAssembly's memory", heap);
  const bytes = assemble(["module", memoryImport(shared), ["func", ["result", "v128"], EVERY_LANE]]);
  attempt(
    "WebAssembly with SIMD is missing here, or forbidden, as by a page's policy without 'wasm-unsafe-eval'",
    () => new WebAssembly.Instance(new WebAssembly.Module(bytes), { kernel: { memory } }),
  );
  isSupported = true;
}
