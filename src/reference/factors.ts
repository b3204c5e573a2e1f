/**
 * A library chooses a decomposition's signs, its basis where values repeat, and its order. So where a formula gives all of
 * one's factors, they are judged by what does not depend on those: their product, their values and their orthogonality.
 */
import { type Arithmetic, type Grid, gridOf, product, transposed } from "../language/algebra.js";
import { definitionOf, type Graph, operandsOf } from "../language/graph.js";
import type { Primitive } from "../language/primitives.js";

/** `name` completes "output …". */
export type Judged<T> = Grid<T> & { name: string };

export interface Factorisation {
  primitive: Primitive;
  /** For each of its results, that output's number. */
  outputs: number[];
}

/** The decompositions whose results are all outputs. */
export function factorisationsOf({ steps, outputs }: Pick<Graph, "steps" | "outputs">): Factorisation[] {
  const found = new Map<string, Factorisation>();
  for (const [output, { step: number }] of outputs.entries()) {
    const [step, definition] = [steps[number], definitionOf(steps[number])];
    if (step.from !== "step" || step.primitive === "arrange" || definition?.core === undefined) continue;
    const key = `${step.primitive} ${operandsOf(step)}`;
    const own = found.get(key) ?? { primitive: step.primitive, outputs: (definition.results ?? []).map(() => -1) };
    own.outputs[step.result ?? 0] = output;
    found.set(key, own);
  }
  return [...found.values()].filter((own) => !own.outputs.includes(-1));
}

/** First the product, then the values in order or the product without what lies below R's diagonal, then each Gram matrix. */
export function invariantsOf<T>(on: Arithmetic<T>, primitive: Primitive, factors: Grid<T>[]): Judged<T>[] {
  const gram = (name: string, x: Grid<T>): Judged<T> => ({
    ...product(on, transposed(x), x),
    name: `${name}ᵀ·${name}`,
  });
  if (primitive === "qr") {
    const [q, r] = factors;
    const upper = gridOf(r.rows, r.cols, (i, j) => (j < i ? on.of(0) : r.values[i * r.cols + j]));
    return [
      { ...product(on, q, r), name: "Q·R" },
      { ...product(on, q, upper), name: "Q times R's upper triangle" },
      gram("Q", q),
    ];
  }
  const [left, core, right] = primitive === "svd" ? factors : [factors[1], ...factors];
  const weighted = { ...left, values: left.values.map((x, at) => on.mul(x, core.values[at % left.cols])) };
  const values = [...core.values].sort((x, y) => on.nearest(on.sub(x, y)));
  return [
    { ...product(on, weighted, transposed(right)), name: primitive === "svd" ? "U·diag(s)·Vᵀ" : "V·diag(values)·Vᵀ" },
    { ...core, values, name: "values, in order" },
    ...(primitive === "svd" ? [gram("U", left)] : []),
    gram("V", right),
  ];
}

/** Gives the function from a formula's outputs to what is judged of them. */
export function judging(graph: Graph): <T>(on: Arithmetic<T>, outputs: Grid<T>[]) => Judged<T>[] {
  const factorisations = factorisationsOf(graph);
  const taken = factorisations.flatMap(({ outputs }) => outputs);
  const names = graph.outputs.map(({ name }) => `"${name}"`);
  return (on, outputs) => [
    ...outputs.flatMap((output, at) => (taken.includes(at) ? [] : { ...output, name: names[at] })),
    ...factorisations.flatMap((own) =>
      invariantsOf(
        on,
        own.primitive,
        own.outputs.map((at) => outputs[at]),
      ),
    ),
  ];
}
