/** Where a formula jumps, as at a comparison, rounding can send a right backend either way. Such inputs cannot be judged. */
import type { Grid } from "../language/algebra.js";
import { type Graph, operandsOf, type Step } from "../language/graph.js";
import { isFunction, type ScalarFunction, STEP_FUNCTIONS } from "../language/scalars.js";
import { isSingle } from "../language/sizes.js";
import { type Doubled, nearestGrid } from "./double-double.js";
import type { NumberGrid } from "./matrix.js";
import { MARGIN } from "./noise.js";

const functionOf = (step: Step): ScalarFunction | undefined =>
  step.from === "step" && isFunction(step.primitive) ? STEP_FUNCTIONS[step.primitive] : undefined;

export const hasChoices = ({ steps }: Graph): boolean => steps.some((step) => functionOf(step)?.side);

/** Whether every backend gives the right answer wherever the precision can hold it. */
function roundsCorrectly(step: Step): boolean {
  if (step.from !== "step" || ["arrange", "scale", "remainder"].includes(step.primitive)) return true;
  return typeof functionOf(step)?.wasm === "string";
}

/**
 * The results that noise must leave alone, since all backends have them to the last bit: what a choice decides, and
 * exact operands of one, such as a flag or a bound.
 */
export function settledSteps(
  { steps }: Graph,
  results: Grid<Doubled>[],
  round: (x: number) => number,
): Map<number, NumberGrid> {
  const [exact, settled] = [new Set<number>(), new Set<number>()];
  for (const [number, step] of steps.entries()) {
    const [own, operands] = [functionOf(step), operandsOf(step)];
    const decides = own?.derivative === "0";
    const isHeld = results[number].values.every(({ high, low }) => low === 0 && Object.is(round(high), high));
    if (isHeld && (decides || (roundsCorrectly(step) && operands.every((each) => exact.has(each))))) exact.add(number);
    if (exact.has(number) && (decides || (step.from === "constant" && isSingle(step)))) settled.add(number);
    for (const operand of own?.side ? operands : []) if (exact.has(operand)) settled.add(operand);
  }
  return new Map([...settled].map((number) => [number, nearestGrid(results[number])]));
}

/** The first step that is taken and that would go the other way if its operands were off by what their noise allows. */
export function stepOnEdge(
  { steps }: Graph,
  results: Grid<Doubled>[],
  runs: NumberGrid[][],
  isTaken: (step: number) => boolean,
): Step | undefined {
  const rangeOf = (step: number, at: number): number[] => {
    const right = results[step].values[at].high;
    const noise = Math.max(...runs.map((run) => Math.abs(run[step].values[at] - right) || 0));
    return [right - MARGIN * noise, right + MARGIN * noise];
  };
  return steps.find((step, number) => {
    const side = functionOf(step)?.side;
    if (side === undefined || !isTaken(number)) return false;
    const [a, b = a] = operandsOf(step);
    return results[number].values.some((_, at) => {
      const sides = rangeOf(a, at).flatMap((x) => rangeOf(b, at).map((y) => side(x, y)));
      return new Set(sides).size > 1;
    });
  });
}
