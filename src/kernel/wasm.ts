/** Generates and compiles a routine's WebAssembly the first time it is asked for. Each is a module of its own. */
import { generatedOnce } from "../compiler/reuse.js";
import { type Routine, routineName } from "../compiler/routines.js";
import { assemble } from "../compiler/wasm/assemble.js";
import type { Wat } from "../compiler/wasm/text.js";
import { heap } from "./heap.js";
import type { Way } from "./matrices.js";

/** Takes addresses, then a batch's group count, then the factor. Gives 0 where it leaves a matrix to `careful`. */
export type WasmRoutine = (...args: number[]) => number;

/** Called by a batch routine for a group in which some lanes are unsure; `sure` has a bit set for each other lane. */
export type Settle = (out: number, a: number, b: number, sure: number) => unknown;

type Generate = (routine: Routine, sharedMemory: boolean) => Wat | undefined;

/** Gives the function that compiles one way's routines. That gives nothing for one that has no generated code. */
export function compiler(way: Way, generate: Generate): (routine: Routine, settle?: Settle) => WasmRoutine | undefined {
  const compiled = new Map<string, WasmRoutine | undefined>();
  return (routine, settle) => {
    const name = routineName(routine);
    if (!compiled.has(name)) {
      const { memory, shared } = heap();
      const [bytes] = generatedOnce([way, name, shared], () => {
        const tree = generate(routine, shared);
        return { modules: tree ? [assemble(tree)] : [] };
      }).modules;
      const imports = { kernel: { memory, ...(settle && { settle }) } };
      compiled.set(
        name,
        bytes && (new WebAssembly.Instance(new WebAssembly.Module(bytes), imports).exports.run as WasmRoutine),
      );
    }
    return compiled.get(name);
  };
}
