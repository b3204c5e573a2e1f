/**
 * The text of a compiled formula, which is the same in this process and in a shipped file. The user's names appear in
 * it only as string literals.
 */

import { arrayNames, javaScriptSource } from "../compiler/fusion/javascript-source.js";
import { lanesModule } from "../compiler/fusion/lanes-module.js";
import { rowsModule } from "../compiler/fusion/rows-module.js";
import type { Precision } from "../compiler/routines.js";
import { assemble } from "../compiler/wasm/assemble.js";
import type { Graph } from "../language/graph.js";

/** Gives the expression by which generated code gets a module's bytes. */
export type Embed = (bytes: Uint8Array<ArrayBuffer>) => string;

export const arrayClassOf = (precision: Precision): string => (precision === "f64" ? "Float64Array" : "Float32Array");

/** Declares `signature` and `run`. Like the others here, it needs `careful` and the exports of `runtime.ts` in scope. */
export function commonSource(graph: Graph, precision: Precision): string {
  const arrays = [...graph.outputs, ...graph.inputs].map(({ name, rows, cols }) => [name, rows, cols]);
  const signature = `{name:${JSON.stringify(graph.name)},Numbers:${arrayClassOf(precision)},outputs:${graph.outputs.length},arrays:${JSON.stringify(arrays)}}`;
  return `const signature=${signature};\n${javaScriptSource(graph, precision)}`;
}

/** Asking arrays for their buffers takes longer than a small formula, so it is done only for this many changes of outputs. */
const FULL_CHECKS = 1000;

/**
 * Declares `keepApart`, for outputs other than those `checked` last. After the full checks it still finds two that start
 * at one place: for a moment, each first entry is given its output's number.
 */
function apartSource(outputs: string[]): string {
  const each = (text: (name: string, at: number) => string): string[] => outputs.map(text);
  return `var checksLeft=${FULL_CHECKS},${each((name) => `checked_${name}`)};
  const checkFully=(${outputs})=>{checkApart(signature,[${outputs}]);checksLeft--;${each((name) => `checked_${name}=${name}`)};};
  const keepApart=(${outputs})=>{
    const ${each((name) => `was_${name}=${name}[0]`)};
    ${each((name, at) => `${name}[0]=${at}`)};
    const clash=${each((name, at) => `${name}[0]!==${at}`).join("||")};
    ${each((name) => `${name}[0]=was_${name}`)};
    if(clash||checksLeft>0)checkFully(${outputs});
  };`;
}

/**
 * Declares `evaluate`. Its checks stand apart to keep it short, so that an engine can inline it and never build the
 * objects that it is given. An array from another window or context is of another class, and is known by its tag.
 * What is missing is caught, since `?.` would cost more than the checks themselves, as would `constructor` in Node 20.
 */
export function oneCallSource(graph: Graph, precision: Precision, embed: Embed): string {
  const [matrices, names, outputs] = [[...graph.outputs, ...graph.inputs], arrayNames(graph), graph.outputs.length];
  const sizes = matrices.map(({ rows, cols }) => rows * cols);
  const singles = names.filter((_, at) => at >= outputs && sizes[at] === 1);
  const reads = matrices.map(({ name }, at) => {
    const given = `${at < outputs ? "out" : "inputs"}[${JSON.stringify(name)}]`;
    return `${names[at]}=${singles.includes(names[at]) ? `typeof(${names[at]}=${given})==="number"?(one_${names[at]}[0]=${names[at]},one_${names[at]}):${names[at]}` : given}`;
  });
  const written = names.slice(0, outputs);
  const kind = arrayClassOf(precision);
  const fits = (isOfKind: (name: string) => string): string =>
    `(${names})=>{try{return ${names.map((name, at) => `${name}.length===${sizes[at]}&&${isOfKind(name)}`).join("&&")};}catch{}}`;
  const changed = written.map((name) => `${name}!==checked_${name}`);
  const rows = rowsModule(graph, precision);
  const inWebAssembly = rows && [
    `rows??=startRows(signature,${embed(assemble(rows.module))},${JSON.stringify(rows.layout)});`,
    "if(rows){const{views}=rows;",
    ...names.map((name, at) => (at < outputs ? "" : `views[${at}].set(${name});`)),
    `if(rows.run()){${written.map((name, at) => `${name}.set(views[${at}]);`).join("")}return out;}}`,
  ];
  return `${outputs > 1 ? apartSource(written) : ""}let rows;
  ${singles.map((name) => `const one_${name}=new ${kind}(1);`).join("")}
  const Numbers=${kind};
  const fit=${fits((name) => `${name} instanceof Numbers`)};
  const fitByTag=${fits((name) => `${name}[Symbol.toStringTag]==="${kind}"`)};
  const evaluate=(out,inputs)=>{
    try{var ${reads};}catch{}
    if(!fit(${names})&&!fitByTag(${names}))checkArrays(signature,out,inputs,false);
    ${outputs > 1 ? `if(${changed.join("||")})keepApart(${written});` : ""}
    ${inWebAssembly?.join("") ?? ""}
    return run(${names})?out:null;
  };`;
}

/** An expression for the function that takes batches. */
export function batchSource(graph: Graph, precision: Precision, embed: Embed): string {
  const { module, layout } = lanesModule(graph, precision);
  return `startBatches(signature,run,${module && embed(assemble(module))},${JSON.stringify(layout)})`;
}
