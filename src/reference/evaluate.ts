/** Works a formula out by its primitives' meanings. */
import type { Arithmetic, Grid } from "../language/algebra.js";
import { type Branch, guardsOf } from "../language/demand.js";
import { definitionOf, type Graph, isIdle, meaningOf } from "../language/graph.js";
import type { Primitive } from "../language/primitives.js";
import type { NumberGrid } from "./matrix.js";

type Steps = Pick<Graph, "steps" | "outputs">;

const guards = new WeakMap<Steps["steps"], Branch[][]>();

/** Gives the test for whether a step lies in no branch but those that these results take. */
export function takenSteps<T>(on: Arithmetic<T>, graph: Steps, results: Grid<T>[]): (step: number) => boolean {
  const own = guards.get(graph.steps) ?? guardsOf(graph);
  guards.set(graph.steps, own);
  const isTaken = ({ condition, whereTrue }: Branch): boolean =>
    condition.some(([step, index]) => (on.nearest(results[step].values[index]) !== 0) === whereTrue);
  return (step) => own[step]?.every(isTaken) ?? false;
}

/**
 * Every step's result, or the primitive that refused. As in a library, `assumeSymmetric` does nothing unless it is
 * marked as one that `mirrors`. The steps that are `settled` have the given results.
 */
export function evaluate<T>(
  on: Arithmetic<T>,
  graph: Steps,
  inputs: NumberGrid[],
  settled?: Map<number, Grid<T>>,
): Grid<T>[] | Primitive {
  const results: Grid<T>[] = [];
  const refusals: [number, Primitive][] = [];
  const shared = new Map<string, Grid<T>[]>();
  const isHeld = (x: T): boolean => Number.isFinite(on.nearest(x));
  for (const [number, step] of graph.steps.entries()) {
    const { rows, cols } = step;
    const known = settled?.get(number);
    if (known || step.from !== "step") {
      const values = step.from === "input" ? inputs[step.input].values : step.from === "constant" ? step.entries : [];
      results.push(known ?? { rows, cols, values: values.map((value) => on.of(value)) });
      continue;
    }
    const operands = step.operands.map((operand) => results[operand]);
    const result = isIdle(step) ? operands[0] : meaningOf(on, step, operands, shared);
    const refuses = definitionOf(step)?.refuses && !(result?.values.every(isHeld) && operands[0].values.every(isHeld));
    if (refuses && step.primitive !== "arrange") refusals.push([number, step.primitive]);
    results.push(result ?? { rows, cols, values: Array(rows * cols).fill(on.of(Number.NaN)) });
  }
  const isTaken = refusals.length > 0 && takenSteps(on, graph, results);
  return (isTaken && refusals.find(([number]) => isTaken(number))?.[1]) || results;
}
