/** Writes the stretches of scalar work as straight-line JavaScript on a library's own matrices. */
import type { Backend, Precision } from "../../backends/backend.js";
import type { Term } from "../../compiler/fusion/terms.js";
import { numberText, scalarText } from "../../compiler/javascript.js";
import { isScalar } from "../../language/scalars.js";
import { type Size, sizeText } from "../../language/sizes.js";
import { CaseFault, calling } from "../fault.js";
import type { BackendCall, Held } from "./calls.js";

export interface Stretch {
  call: BackendCall;
  /** A matrix of these terms; whether the one term holds; or by that, the first or the second of its operands. */
  gives: "matrix" | "test" | "either";
  terms: Term[];
  computed: Set<Term>;
  reused: Set<Term>;
  read: Map<Term, [matrix: Held, index: number]>;
}

interface Library {
  backend: Backend;
  precision: Precision;
}

/** Whether writing to what `values` gives changes the matrix. */
function hasLiveValues({ backend, precision }: Library, { rows, cols }: Size): boolean {
  return calling("matrix() or values()", () => {
    const matrix = backend.matrix(Array((backend.batch ?? 1) * rows * cols).fill(0.5), rows, cols, precision);
    Reflect.set(backend.values(matrix, rows, cols), 0, 2);
    const isLive = backend.values(matrix, rows, cols)[0] === 2;
    backend.free?.(matrix);
    return isLive;
  });
}

function pathTo({ backend }: Library, { rows, cols }: Size, index: number): string {
  const path = calling("entryPath()", () => backend.entryPath?.(rows, cols, Math.floor(index / cols), index % cols));
  if (!Array.isArray(path)) throw new CaseFault("unsupported", `has no ${sizeText({ rows, cols })} matrix`);
  return path.map((key) => `[${JSON.stringify(key)}]`).join("");
}

let serial = 0;

/** A value that a later stretch needs waits in `kept`. A batch's items are taken one by one. */
export function stretchFunctions(stretches: Stretch[], library: Library): { runs: CallableFunction[]; manner: string } {
  const { backend, precision } = library;
  const { batch = 1 } = backend;
  const hasPaths = typeof backend.entryPath === "function" && batch === 1;
  const waiting = new Map([...new Set(stretches.flatMap(({ reused }) => [...reused]))].map((term, at) => [term, at]));
  const indexText = (index: number, size: number): string => (batch > 1 ? `[item*${size}+${index}]` : `[${index}]`);
  const keptText = (term: Term): string => `kept${indexText(waiting.get(term) ?? 0, waiting.size)}`;
  const entryText = (name: string, matrix: Size, index: number): string =>
    hasPaths
      ? `${name}${pathTo(library, matrix, index)}`
      : `${name}Values${indexText(index, matrix.rows * matrix.cols)}`;
  const valuesText = (name: string, { rows, cols }: Size): string =>
    hasPaths ? "" : `const ${name}Values=backend.values(${name},${rows},${cols});`;
  let copies = false;

  function sourceOf({ call, gives, terms, computed, reused, read }: Stretch): string {
    const names = call.operands.map(({ id }) => `m${id}`);
    const text = (term: Term): string => {
      const source = read.get(term);
      if (source) return entryText(`m${source[0].id}`, ...source);
      return term.kind === "constant" ? numberText(term.value) : reused.has(term) ? keptText(term) : `t${term.id}`;
    };
    const lines = [...computed]
      .sort((x, y) => x.id - y.id)
      .map((term) => {
        if (term.kind !== "apply" || !isScalar(term.operator)) throw new Error("scalar work has only scalar functions");
        return `const t${term.id}=${scalarText(term.operator, term.operands.map(text))};${waiting.has(term) ? `${keptText(term)}=t${term.id};` : ""}`;
      });
    const start = [...new Set([...read.values()].map(([matrix]) => matrix))]
      .map((matrix) => valuesText(`m${matrix.id}`, matrix))
      .join("");
    if (gives === "test") return `(${names})=>{${start}${lines.join("")}return ${text(terms[0])};}`;
    if (gives === "either")
      return `(out,${names})=>{${start}${lines.join("")}return ${text(terms[0])}?${names[0]}:${names[1]};}`;

    const [result] = call.results;
    const isInPlace = hasPaths || hasLiveValues(library, result);
    copies ||= !isInPlace;
    const stores = terms.map((term, index) =>
      isInPlace && term.kind === "constant" ? "" : `${entryText("out", result, index)}=${text(term)};`,
    );
    const body = `${batch > 1 ? `for(let item=0;item<${batch};item++)` : ""}{${lines.join("")}${stores.join("")}}`;
    return isInPlace
      ? `(out,${names})=>{${start}${valuesText("out", result)}${body}return out;}`
      : `(out,${names})=>{${start}const outValues=new Array(${batch * terms.length});${body}return backend.matrix(outValues,${result.rows},${result.cols},"${precision}");}`;
  }

  const source = `"use strict"; // scalar work ${serial++}
    const kept=new Float64Array(${batch * waiting.size});
    return [${stretches.map(sourceOf)}];`;
  return {
    runs: new Function("backend", source)(backend),
    manner: `scalar work in plain JavaScript${copies ? ", copied through values() and matrix()" : ""}`,
  };
}
