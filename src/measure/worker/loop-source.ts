/** The text of the loop that gets timed. */
import type { BackendCall } from "./calls.js";

/** What the timed loop is called in the engine's traces. */
export const LOOP_NAME = "matmarkLoop";

/** The ids of what a loop walks a pool of, of what it holds one of, and of what it keeps the latest of. */
export interface Wiring {
  inputs: number[];
  constants: number[];
  calls: BackendCall[];
  outputs: number[];
}

let serial = 0;

/**
 * Each step has a call site of its own, and each case a source text of its own: engines share what they learn
 * between functions of the same text. No result is dead code: it is either in `out` or stored. A store costs a
 * tenth of a 4×4 product, so a function that returns `out` pays only for a comparison.
 */
export function loopSource({ inputs, constants, calls, outputs }: Wiring, frees: boolean): string {
  const lines = <T>(items: T[], line: (item: T, at: number) => string): string => items.map(line).join("\n");
  const call = ({ operands, result: { id } }: BackendCall, at: number): string => `
    const m${id} = f${id}(out${id}, ${operands.map((slot) => `m${slot.id}`)});
    if (m${id} !== out${id}) {
      if (m${id} === null) return ${at};
      ${outputs.includes(id) ? `results[${outputs.indexOf(id)}] = m${id};` : ""}
    }`;
  // An output is freed one call late, so that the last one is there to be checked.
  const release = ({ result: { id } }: BackendCall): string => {
    const held = outputs.includes(id) ? `last${id}` : `m${id}`;
    return `if (${held} !== out${id}) backend.free(${held});`;
  };
  return `"use strict"; // case ${serial++}
    ${lines(inputs, (id) => `const in${id} = pools[${id}];`)}
    ${lines(constants, (id, at) => `const m${id} = constants[${at}];`)}
    ${lines(calls, ({ result: { id } }, at) => `const f${id} = functions[${at}], out${id} = outs[${at}];`)}
    return function ${LOOP_NAME}(passes, from, to) {
      ${lines(outputs, (id, at) => `let last${id} = results[${at}];`)}
      for (let pass = 0; pass < passes; pass++) {
        for (let i = from; i < to; i++) {
          ${lines(inputs, (id) => `const m${id} = in${id}[i];`)}
          ${lines(calls, call)}
          ${frees ? lines(calls, release) : ""}
          ${lines(outputs, (id) => `last${id} = m${id};`)}
        }
      }
      ${lines(outputs, (id, at) => `results[${at}] = last${id};`)}
      return -1;
    };`;
}
