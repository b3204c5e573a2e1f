/** Works a formula out by its primitives' meanings. */
import type { Arithmetic, Grid } from "../language/algebra.js";
import { type Graph, isIdle, parametersOf } from "../language/graph.js";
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
    const operands = step.operands.map((operand) => results[operand]);
    const result = isIdle(step) ? operands[0] : PRIMITIVES[step.primitive].meaning(on, operands, parametersOf(step));
    if (result === undefined) return step.primitive;
    results.push(Array.isArray(result) ? result[step.result ?? 0] : result);
  }
  return results;
}
