/**
 * The text of a compiled formula, which is the same in this process and in a shipped file. The user's names appear in
 * it only as string literals.
 */

import { arrayNames, javaScriptSource } from "../compiler/fusion/javascript-source.js";
import { lanesModule } from "../compiler/fusion/lanes-module.js";
import { rowsModule } from "../compiler/fusion/rows-module.js";
import type { Precision } from "../compiler/signatures.js";
import { assemble } from "../compiler/wasm/assemble.js";
import type { Graph } from "../formula/graph.js";
import { MARK } from "./arrays.js";

/** Gives the expression by which generated code gets a module's bytes. */
export type Embed = (bytes: Uint8Array<ArrayBuffer>) => string;

export const arrayClassOf = (precision: Precision): string => (precision === "f64" ? "Float64Array" : "Float32Array");

/** Declares `signature` and `run`. Like the others here, it needs `careful` and the exports of `runtime.ts` in scope. */
export function commonSource(graph: Graph, precision: Precision): string {
  const arrays = [...graph.outputs, ...graph.inputs].map(({ name, rows, cols }) => [name, rows, cols]);
  const signature = `{name:${JSON.stringify(graph.name)},Numbers:${arrayClassOf(precision)},outputs:${graph.outputs.length},arrays:${JSON.stringify(arrays)}}`;
  return `const signature=${signature};\n${javaScriptSource(graph, precision)}`;
}

/**
 * Declares `mayOverlap`. Asking an array for its buffer takes longer than a small formula. But if two outputs overlap,
 * one starts inside the other, so a mark that is put for a moment in each first entry shows up a second time.
 */
function overlapSource(outputs: string[]): string {
  const each = (text: (name: string) => string): string[] => outputs.map(text);
  return `const mayOverlap=(${outputs})=>{
    ${each((name) => `const was_${name}=${name}[0];${name}[0]=${MARK};`).join("")}
    const last=${each((name) => `${name}.byteOffset`).join("+")}>0?Math.max(${each((name) => `${name}.byteOffset`)}):0;
    const found=${each((name) => `was_${name}===${MARK}`).join("||")}||last>0&&(${each((name) => `holdsMark(${name},last)`).join("||")});
    ${each((name) => `${name}[0]=was_${name};`)
      .reverse()
      .join("")}
    return found;
  };`;
}

/** Declares `evaluate`. It is short, so that an engine can inline it and never build the objects that it is given. */
export function oneCallSource(graph: Graph, precision: Precision, embed: Embed): string {
  const [matrices, names, outputs] = [[...graph.outputs, ...graph.inputs], arrayNames(graph), graph.outputs.length];
  const sizes = matrices.map(({ rows, cols }) => rows * cols);
  const reads = matrices.map(
    ({ name }, at) => `${names[at]}=${at < outputs ? "out" : "inputs"}?.[${JSON.stringify(name)}]`,
  );
  const written = names.slice(0, outputs);
  const faults = [
    ...names.map(
      (name, at) => `${name}?.length!==${sizes[at]}||${name}[Symbol.toStringTag]!=="${arrayClassOf(precision)}"`,
    ),
    ...(outputs > 1 ? [`mayOverlap(${written})`] : []),
  ];
  const rows = rowsModule(graph, precision);
  const inWebAssembly = rows && [
    `rows??=startRows(signature,${embed(assemble(rows.module))},${JSON.stringify(rows.layout)});`,
    "if(rows){const{views}=rows;",
    ...names.map((name, at) => (at < outputs ? "" : `views[${at}].set(${name});`)),
    `if(rows.run()){${written.map((name, at) => `${name}.set(views[${at}]);`).join("")}return out;}}`,
  ];
  return `${outputs > 1 ? overlapSource(written) : ""}let rows;const evaluate=(out,inputs)=>{
    const ${reads};
    if(${faults.join("||")})checkArrays(signature,out,inputs,false);
    ${inWebAssembly?.join("") ?? ""}
    return run(${names})?out:null;
  };`;
}

/** An expression for the function that takes batches. */
export function batchSource(graph: Graph, precision: Precision, embed: Embed): string {
  const { module, layout } = lanesModule(graph, precision);
  return `startBatches(signature,run,${module && embed(assemble(module))},${JSON.stringify(layout)})`;
}
