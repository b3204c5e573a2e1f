/** The text of the loop that gets timed. */
import type { Size } from "../../language/sizes.js";
import type { BackendCall } from "../translate/calls.js";

/** What the timed loop is called in the engine's traces. */
export const LOOP_NAME = "matmarkLoop";

/** The ids of what a loop walks a pool of, of what it holds one of, and of what it keeps the latest of. */
export interface Wiring {
  inputs: number[];
  constants: number[];
  calls: BackendCall[];
  outputs: number[];
  awaited: AwaitedEntry[];
}

/** An entry of a result that the next call waits for. The path starts at the result, or at the `values` of a matrix within `out`. */
export interface AwaitedEntry {
  id: number;
  path: (string | number)[];
  viewOf?: Size & { within: string[] };
}

const keysText = (path: (string | number)[]): string => path.map((key) => `[${JSON.stringify(key)}]`).join("");

let serial = 0;

/**
 * Each step has a call site of its own, and each case a source text of its own: engines share what they learn
 * between functions of the same text. No result is dead code: it is either in `out` or stored. A store costs a
 * tenth of a 4×4 product, so a function that returns `out` pays only for a comparison.
 *
 * A dependent call finds its inputs at an index that is computed from the awaited entries. `wait` is always 0, but
 * neither the engine nor the processor can know that before those entries are there.
 */
export function loopSource({ inputs, constants, calls, outputs, awaited }: Wiring, frees: boolean): string {
  const lines = <T>(items: T[], line: (item: T, at: number) => string): string => items.map(line).join("\n");
  const written = calls.flatMap(({ results }) => results.map(({ id }) => id));
  const guarded = ({ guards = [] }: BackendCall, value: string, otherwise: string): string =>
    guards.length === 0
      ? value
      : `${guards.map((test) => `holds${calls.indexOf(test)}`).join(" && ")} ? ${value} : ${otherwise}`;
  const receive = (id: number, value: string, at: number): string => `
    const m${id} = ${value};
    if (m${id} !== out${id}) {
      if (m${id} === null) return ${at};
      ${outputs.includes(id) ? `results[${outputs.indexOf(id)}] = m${id};` : ""}
    }`;
  const call = (own: BackendCall, at: number): string => {
    const { operands, results } = own;
    const given = operands.map((operand) => `m${operand.id}`);
    if (results.length === 0) return `const holds${at} = f${at}(${given});`;
    const [{ id }] = results;
    if (results.length === 1) return receive(id, guarded(own, `f${at}(out${id}, ${given})`, `out${id}`), at);
    // A function of several results takes a list of `out`s, and gives a list.
    return `const all${at} = ${guarded(own, `f${at}(outs${at}, ${given})`, `outs${at}`)};
      ${lines(results, (result, which) => receive(result.id, `all${at} && all${at}[${which}]`, at))}`;
  };
  // An output is freed one call late, so that the last one is there to be checked.
  const release = (id: number): string => {
    const held = outputs.includes(id) ? `last${id}` : `m${id}`;
    return `if (${held} !== out${id}) backend.free(${held});`;
  };
  const waits = (text: string): string => (awaited.length > 0 ? text : "");
  const entries = awaited.map(({ id, path, viewOf }, at) => `${viewOf ? `view${at}` : `m${id}`}${keysText(path)}`);
  const view = ({ id, viewOf }: AwaitedEntry, at: number): string =>
    viewOf
      ? `const view${at} = backend.values(last${id}${keysText(viewOf.within)}, ${viewOf.rows}, ${viewOf.cols});`
      : "";
  return `"use strict"; // case ${serial++}
    ${lines(inputs, (id) => `const in${id} = pools[${id}];`)}
    ${lines(constants, (id, at) => `const m${id} = constants[${at}];`)}
    ${lines(written, (id, at) => `const out${id} = outs[${at}];`)}
    ${lines(calls, ({ results }, at) => `const f${at} = functions[${at}], outs${at} = [${results.map(({ id }) => `out${id}`)}];`)}
    return function ${LOOP_NAME}(passes, from, to) {
      ${lines(outputs, (id, at) => `let last${id} = results[${at}];`)}
      ${waits(`const zero = zeros[0]; let wait = 0; ${lines(awaited, view)}`)}
      for (let pass = 0; pass < passes; pass++) {
        for (let i = from; i < to; i++) {
          ${lines(inputs, (id) => `const m${id} = in${id}[i${waits(" + wait")}];`)}
          ${lines(calls, call)}
          ${waits(`wait = (${entries.join(" + ")}) & zero;`)}
          ${frees ? lines(written, release) : ""}
          ${lines(outputs, (id) => `last${id} = m${id};`)}
        }
      }
      ${lines(outputs, (id, at) => `results[${at}] = last${id};`)}
      return -1;
    };`;
}
