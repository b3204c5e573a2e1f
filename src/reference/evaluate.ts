/** Works a formula out by its primitives' meanings. */
import type { Arithmetic, Grid } from "../language/algebra.js";
import { type Graph, isIdle } from "../language/graph.js";
import { PRIMITIVES, type Primitive } from "../language/primitives.js";
import type { NumberGrid } from "./matrix.js";

/**
 * Every step's result, or the primitive that refused. As in a library, `assumeSymmetric` does nothing unless it is
 * marked as one that `mirrors`.
 */
export function evaluate<T>(
  on: Arithmetic<T>,
  { steps }: Pick<Graph, "steps">,
  inputs: NumberGrid[],
): Grid<T>[] | Primitive {
  const results: Grid<T>[] = [];
  for (const step of steps) {
    const { rows, cols } = step;
    if (step.from !== "step") {
      const values = step.from === "input" ? inputs[step.input].values : step.entries;
      results.push({ rows, cols, values: values.map((value) => on.of(value)) });
      continue;
    }
    const [a, b = a] = step.operands;
    const result = isIdle(step)
      ? results[a]
      : PRIMITIVES[step.primitive].meaning(on, results[a], results[b], step.factor ?? 1);
    if (result === undefined) return step.primitive;
    results.push(result);
  }
  return results;
}
