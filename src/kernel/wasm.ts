/** Compiles a routine's WebAssembly the first time it is asked for. Each routine is a module of its own. */
import { heap } from "./heap.js";

/** Takes addresses, then a batch's group count, then the factor. Gives 0 where it leaves a matrix to `careful`. */
export type Compiled = (...args: number[]) => number;

/** Called by a batch routine for a group in which some lanes are unsure; `sure` has a bit set for each other lane. */
export type Settle = (out: number, a: number, b: number, sure: number) => void;

const compiled = new Map<string, Compiled>();

export function compile(base64: string, settle?: Settle): Compiled {
  let run = compiled.get(base64);
  if (run === undefined) {
    const { memory } = heap();
    const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
    const imports = { kernel: { memory, ...(settle && { settle }) } };
    run = new WebAssembly.Instance(new WebAssembly.Module(bytes), imports).exports.run as Compiled;
    compiled.set(base64, run);
  }
  return run;
}
