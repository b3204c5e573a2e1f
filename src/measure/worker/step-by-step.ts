/** Takes a backend through a formula's steps. Where one of its factories does several steps at once, that is used. */
import type { Backend, Precision } from "../../backends/backend.js";
import { type Graph, isIdle, parametersOf, type Step } from "../../language/graph.js";
import type { Primitive } from "../../language/primitives.js";
import { misfitIn } from "../../language/shapes.js";
import { CallList, FACTORIES, type Held, ifSupported, type StepFactory } from "./calls.js";
import { CaseFault } from "./fault.js";
import { takeStep } from "./ways.js";

type Shortcut = [factory: StepFactory, steps: number[], parameters?: number[]];

function shortcutsAt(steps: Step[], number: number): Shortcut[] {
  /** A step's operands, if it is this primitive. */
  const partsOf = (at: number, primitive: Primitive): number[] | undefined => {
    const step = steps[at];
    return step.from === "step" && step.primitive === primitive ? step.operands : undefined;
  };
  const inEitherOrder = (pair?: number[]): number[][] => (pair ? [pair, [pair[1], pair[0]]] : []);
  const found: Shortcut[] = [];

  for (const [scaled, b] of inEitherOrder(partsOf(number, "add"))) {
    const step = steps[scaled];
    if (step.from !== "step" || step.primitive !== "scale") continue;
    found.push(["addScaled", [step.operands[0], b], [parametersOf(step).factor]]);
  }
  for (const [a, outer] of inEitherOrder(partsOf(number, "multiplyElements"))) {
    const [d, row] = partsOf(outer, "multiply") ?? [];
    if (d !== undefined && partsOf(row, "transpose")?.[0] === d) found.push(["scaleByDiagonal", [a, d]]);
  }
  const product = partsOf(number, "multiply");
  if (product) {
    const [a, b] = product;
    const [[left], [right]] = product.map((operand) => partsOf(operand, "transpose") ?? []);
    if (left !== undefined) found.push(["dot", [left, b]]);
    if (right !== undefined && steps[a].rows > 4) found.push(["transformPoints", [a, right]]);
    if (right !== undefined) found.push(["multiplyABt", [a, right]]);
    if (left !== undefined) found.push(["multiplyAtB", [left, b]]);
  }
  return found;
}

export function stepByStep(
  backend: Backend,
  { inputs, steps, outputs }: Graph,
  precision: Precision,
): { list: CallList; outputs: Held[] } {
  const list = new CallList(backend, precision, inputs.length);

  // From the outputs back, since a shortcut makes the steps that it takes in needless.
  const needed = new Set(outputs.map(({ step }) => step));
  const taken = new Map<number, (slots: Held[]) => Held>();
  for (let number = steps.length - 1; number >= 0; number--) {
    const step = steps[number];
    if (step.from !== "step" || !needed.has(number)) continue;
    let { operands } = step;
    for (const [factory, parts, parameters] of shortcutsAt(steps, number)) {
      const sizes = parts.map((part) => steps[part]);
      if (misfitIn(FACTORIES[factory].shapes, sizes)) continue;
      const call = ifSupported(() => list.prepare(factory, sizes, parameters));
      if (call instanceof CaseFault) continue;
      operands = parts;
      taken.set(number, (slots) => call(parts.map((part) => slots[part]))[0]);
      break;
    }
    for (const operand of operands) needed.add(operand);
  }

  const slots: Held[] = [];
  /** The steps for a primitive's several results share one call. */
  const called = new Map<string, Held[]>();
  function resultOf(step: Step & { from: "step" }): Held {
    const [operands, parameters] = [step.operands.map((operand) => slots[operand]), Object.values(parametersOf(step))];
    const key = [step.primitive, step.operands, parameters].join(" ");
    const results = called.get(key) ?? takeStep(list, step.primitive, operands, parameters);
    called.set(key, results);
    return results[step.result ?? 0];
  }
  for (const [number, step] of steps.entries()) {
    if (!needed.has(number)) continue;
    const { rows, cols } = step;
    if (step.from !== "step") {
      slots[number] =
        step.from === "input" ? { rows, cols, id: step.input } : list.constant({ rows, cols, values: step.entries });
      if (step.symmetric) list.symmetric.add(slots[number]);
      continue;
    }
    slots[number] = isIdle(step) ? slots[step.operands[0]] : (taken.get(number)?.(slots) ?? resultOf(step));
  }

  // Each output is one call's own result, so an input, a constant or a repeat is copied.
  const unclaimed = new Set(list.calls.flatMap(({ results }) => results));
  return {
    list,
    outputs: outputs.map(({ step }) =>
      unclaimed.delete(slots[step]) ? slots[step] : takeStep(list, "scale", [slots[step]], [1])[0],
    ),
  };
}
