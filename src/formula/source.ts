/**
 * The text of a compiled formula, which is the same in this process and in a shipped file. The user's names appear in
 * it only as string literals.
 */

import type { JavaScriptFormula } from "../compiler/fusion/javascript-source.js";
import { lanesModule } from "../compiler/fusion/lanes-module.js";
import { LAST_INDEX, SHORT_RUN } from "../compiler/limits.js";
import { range } from "../compiler/ranges.js";
import type { Precision } from "../compiler/routines.js";
import { sectionsOf } from "../compiler/wasm/either-memory.js";
import type { Wat } from "../compiler/wasm/text.js";
import { entriesRead } from "../language/inputs.js";

/** Gives the expression by which generated code gets a module's bytes. */
export type Embed = (bytes: Uint8Array<ArrayBuffer>) => string;

export const codeSource = (module: Wat, embed: Embed): string => `[${sectionsOf(module).map(embed)}]`;

export const arrayClassOf = (precision: Precision): string => (precision === "f64" ? "Float64Array" : "Float32Array");

/** Declares `signature` and `run`. Like the others here, it needs `careful` and the exports of `runtime.ts` in scope. */
export function commonSource(planned: JavaScriptFormula): string {
  const { graph, precision } = planned;
  const arrays = [...graph.outputs, ...graph.inputs].map(({ name, rows, cols }) => [name, rows, cols]);
  const signature = `{name:${JSON.stringify(graph.name)},Numbers:${arrayClassOf(precision)},outputs:${graph.outputs.length},arrays:${JSON.stringify(arrays)}}`;
  return `const signature=${signature};\n${planned.runSource()}`;
}

function copierSource(entries: number[], size: number, isOutput: boolean): string {
  const move = (index: number | string): string =>
    isOutput ? `array[j+${index}]=packed[k+${index}];` : `packed[k+${index}]=array[j+${index}];`;
  const body = entries.length > SHORT_RUN ? `for(let i=0;i<${size};i++)${move("i")}` : entries.map(move).join("");
  return `(packed,start,array,offset,stride,count)=>{for(;count>0;count--,start+=${size},offset+=stride){const j=offset&${LAST_INDEX},k=start&${LAST_INDEX};${body}}}`;
}

/** Copying an entry in JavaScript takes as long as WebAssembly saves on this many operations. */
const OPERATIONS_PER_COPY = 7;

/** An expression for the function that takes batches. */
export function batchSource(planned: JavaScriptFormula, embed: Embed): string {
  const { graph, precision, operations } = planned;
  const { module, layout } = lanesModule(graph, precision);
  const sizes = [...graph.outputs, ...graph.inputs].map(({ rows, cols }) => rows * cols);
  const copied = [...graph.outputs.map((_, at) => range(sizes[at])), ...graph.inputs.map(entriesRead)];
  const copiers = copied.map((entries, at) => copierSource(entries, sizes[at], at < graph.outputs.length));
  const loop = operations < OPERATIONS_PER_COPY * copied.flat().length && planned.loopSource();
  const direct = loop ? `direct:{loop:${loop},cost:${Math.floor(operations / OPERATIONS_PER_COPY)}},` : "";
  return `startBatches(signature,{run,copiers:[${copiers}],${direct}code:${module && codeSource(module, embed)},layout:${JSON.stringify(layout)}})`;
}

/** An expression for the members of the function that takes batches. */
export const lendingSource = (precision: Precision): string =>
  `{array:(length)=>lend(${arrayClassOf(precision)},length),free}`;
