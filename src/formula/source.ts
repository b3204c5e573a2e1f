/**
 * The text of a compiled formula, which is the same in this process and in a shipped file. The user's names appear in
 * it only as string literals.
 */

import { operationCount } from "../compiler/fusion/count.js";
import { javaScriptSource, loopSource } from "../compiler/fusion/javascript-source.js";
import { lanesModule } from "../compiler/fusion/lanes-module.js";
import { range } from "../compiler/ranges.js";
import type { Precision } from "../compiler/routines.js";
import { assemble } from "../compiler/wasm/assemble.js";
import type { Graph } from "../language/graph.js";
import { entriesRead } from "../language/inputs.js";

/** Gives the expression by which generated code gets a module's bytes. */
export type Embed = (bytes: Uint8Array<ArrayBuffer>) => string;

export const arrayClassOf = (precision: Precision): string => (precision === "f64" ? "Float64Array" : "Float32Array");

/** Declares `signature` and `run`. Like the others here, it needs `careful` and the exports of `runtime.ts` in scope. */
export function commonSource(graph: Graph, precision: Precision): string {
  const arrays = [...graph.outputs, ...graph.inputs].map(({ name, rows, cols }) => [name, rows, cols]);
  const signature = `{name:${JSON.stringify(graph.name)},Numbers:${arrayClassOf(precision)},outputs:${graph.outputs.length},arrays:${JSON.stringify(arrays)}}`;
  return `const signature=${signature};\n${javaScriptSource(graph, precision)}`;
}

/** Up to this many entries, a copier is written without a loop over them. */
const UNROLLED_COPY = 64;

function copierSource(entries: number[], size: number, isOutput: boolean): string {
  const move = (index: number | string): string =>
    isOutput ? `array[offset+${index}]=packed[start+${index}];` : `packed[start+${index}]=array[offset+${index}];`;
  const body = entries.length > UNROLLED_COPY ? `for(let i=0;i<${size};i++)${move("i")}` : entries.map(move).join("");
  return `(packed,start,array,offset,stride,count)=>{for(;count>0;count--,start+=${size},offset+=stride){${body}}}`;
}

/** Copying an entry in JavaScript takes as long as WebAssembly saves on this many operations. */
const OPERATIONS_PER_COPY = 4;
/** A longer loop would not be optimised. */
const LONGEST_LOOP = 2500;

/** An expression for the function that takes batches. */
export function batchSource(graph: Graph, precision: Precision, embed: Embed): string {
  const { module, layout } = lanesModule(graph, precision);
  const sizes = [...graph.outputs, ...graph.inputs].map(({ rows, cols }) => rows * cols);
  const copied = [...graph.outputs.map((_, at) => range(sizes[at])), ...graph.inputs.map(entriesRead)];
  const copiers = copied.map((entries, at) => copierSource(entries, sizes[at], at < graph.outputs.length));
  const copies = copied.flat().length;
  const isLight =
    graph.steps.length < LONGEST_LOOP &&
    operationCount(graph) < Math.min(OPERATIONS_PER_COPY * copies, LONGEST_LOOP - copies);
  return `startBatches(signature,{run,copiers:[${copiers}],loop:${isLight ? loopSource(graph, precision) : undefined},
    code:${module && embed(assemble(module))},layout:${JSON.stringify(layout)}})`;
}

/** An expression for the members of the function that takes batches. */
export const lendingSource = (precision: Precision): string =>
  `{array:(length)=>lend(${arrayClassOf(precision)},length),free}`;
