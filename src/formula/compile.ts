/** Compiles a formula in this process. */
import { JavaScriptFormula } from "../compiler/fusion/javascript-source.js";
import { type GeneratedCode, generatedOnce } from "../compiler/reuse.js";
import { checkPrecision, type Precision } from "../compiler/routines.js";
import * as careful from "../kernel/careful.js";
import type { EntriesOf } from "../kernel/entries.js";
import type { PlainMatrix } from "../kernel/matrices.js";
import { type Formula, graphOf, type NamedInputs, type NamedOutputs } from "../language/formula.js";
import type { Graph } from "../language/graph.js";
import type { Shaped } from "../language/inputs.js";
import type { Strided } from "./arrays.js";
import { oneCallSource } from "./one-call-source.js";
import * as runtime from "./runtime.js";
import { batchSource, commonSource, type Embed, lendingSource } from "./source.js";

type Matrices<Named, P extends Precision> = {
  [K in keyof Named]: Named[K] extends Shaped<infer R, infer C>
    ? PlainMatrix<R, C, P> | number[]
    : PlainMatrix<1, 1, P> | number[];
};

/** A 1×1 input may be a number. */
type OrNumbers<Named, Arrays extends Record<keyof Named, unknown>> = {
  [K in keyof Named]: Arrays[K] | (Named[K] extends Shaped<1, 1> ? number : never);
};

type Batches<Named, P extends Precision> = {
  [K in keyof Named]: EntriesOf<P> | number[] | Strided<EntriesOf<P> | number[]>;
};

/** Gives `out`; or `null` if an inversion refused, with `out` untouched. */
export type Evaluate<I, O, P extends Precision> = <Out extends Matrices<O, P>>(
  out: Out,
  inputs: OrNumbers<I, Matrices<I, P>>,
) => Out | null;

export interface EvaluateBatch<I, O, P extends Precision> {
  /** Does the first `count` items, or all that the outputs hold. Gives the indices that were refused, whose outputs are untouched. */
  (out: Batches<O, P>, inputs: OrNumbers<I, Batches<I, P>>, count?: number): number[];
  /** A zeroed array that any batch works on without copying. It stays valid until it is freed. */
  array(length: number): EntriesOf<P>;
  free(...arrays: EntriesOf<P>[]): void;
}

let serial = 0;

function build<F>(
  name: string,
  graph: Graph,
  precision: Precision,
  rest: (planned: JavaScriptFormula, embed: Embed) => string,
): F {
  checkPrecision(precision);
  try {
    const { source, modules } = generatedOnce([name, graph, precision], () => {
      const embedded: GeneratedCode["modules"] = [];
      const embed: Embed = (bytes) => `modules[${embedded.push(bytes) - 1}]`;
      const planned = new JavaScriptFormula(graph, precision);
      return { source: `${commonSource(planned)}\n${rest(planned, embed)}`, modules: embedded };
    });
    // Engines share what they learn between functions of the same text, and then compile each of them for all.
    const body = `"use strict"; // ${serial++}\n${source}`;
    const scope = { ...runtime, careful, modules };
    return new Function(...Object.keys(scope), body)(...Object.values(scope));
  } catch (error) {
    if (!(error instanceof EvalError)) throw error;
    throw new EvalError("compiling a formula needs eval, which is forbidden here; ship it with `matmark compile`", {
      cause: error,
    });
  }
}

/** `copies` says whether a call copies its matrices to WebAssembly. */
export function compileGraph<F>(graph: Graph, precision: Precision): { evaluate: F; copies: boolean } {
  return build(
    "call",
    graph,
    precision,
    (_planned, embed) => `${oneCallSource(graph, precision, embed)} return{evaluate,copies};`,
  );
}

export function compileGraphForBatches<F>(graph: Graph, precision: Precision): F {
  return build(
    "batch",
    graph,
    precision,
    (planned, embed) => `return Object.assign(${batchSource(planned, embed)},${lendingSource(precision)});`,
  );
}

/** One function that does all of the formula's steps, on the caller's own arrays. */
export function compile<I extends NamedInputs, O extends NamedOutputs, P extends Precision = "f64">(
  made: Formula<I, O>,
  precision?: P,
): Evaluate<I, O, P> {
  return compileGraph<Evaluate<I, O, P>>(graphOf(made, "compile's first argument"), precision ?? "f64").evaluate;
}

/** The same for arrays that each hold many matrices, one after another. An input that holds one is shared by all. */
export function compileBatch<I extends NamedInputs, O extends NamedOutputs, P extends Precision = "f64">(
  made: Formula<I, O>,
  precision?: P,
): EvaluateBatch<I, O, P> {
  return compileGraphForBatches(graphOf(made, "compileBatch's first argument"), precision ?? "f64");
}
