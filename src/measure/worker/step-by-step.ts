/** Takes a backend through a formula's steps. Where one of its factories does several steps at once, that is used. */
import type { Backend, Factory, Precision } from "../../backends/backend.js";
import { type Graph, isIdle, type Step } from "../../language/graph.js";
import type { Primitive } from "../../language/primitives.js";
import { CallList, type Held, ifSupported } from "./calls.js";
import { CaseFault } from "./fault.js";
import { WAYS } from "./ways.js";

interface Shortcut {
  factory: Factory;
  args: number[];
  /** Steps' numbers. */
  operands: number[];
}

function shortcutsAt(steps: Step[], number: number): Shortcut[] {
  /** A step's operands, if it is this primitive. */
  const partsOf = (at: number, primitive: Primitive): number[] | undefined => {
    const step = steps[at];
    return step.from === "step" && step.primitive === primitive ? step.operands : undefined;
  };
  const inEitherOrder = (pair?: number[]): number[][] => (pair ? [pair, [pair[1], pair[0]]] : []);
  const { rows, cols } = steps[number];
  const found: Shortcut[] = [];

  for (const [scaled, b] of inEitherOrder(partsOf(number, "add"))) {
    const step = steps[scaled];
    if (step.from !== "step" || step.primitive !== "scale") continue;
    found.push({ factory: "addScaled", args: [rows, cols, step.factor ?? 1], operands: [step.operands[0], b] });
  }
  for (const [a, outer] of inEitherOrder(partsOf(number, "multiplyElements"))) {
    const [d, row] = partsOf(outer, "multiply") ?? [];
    if (d === undefined || steps[d].cols !== 1 || partsOf(row, "transpose")?.[0] !== d) continue;
    found.push({ factory: "scaleByDiagonal", args: [rows], operands: [a, d] });
  }
  const product = partsOf(number, "multiply");
  if (product) {
    const [a, b] = product;
    const [[left], [right]] = product.map((operand) => partsOf(operand, "transpose") ?? []);
    const args = [rows, steps[a].cols, cols];
    if (left !== undefined && rows * cols === 1) found.push({ factory: "dot", args: [args[1]], operands: [left, b] });
    if (right !== undefined && rows > 4 && args[1] === 4 && cols === 4) {
      found.push({ factory: "transformPoints", args: [rows], operands: [a, right] });
    }
    if (right !== undefined) found.push({ factory: "multiplyABt", args, operands: [a, right] });
    if (left !== undefined) found.push({ factory: "multiplyAtB", args, operands: [left, b] });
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
    for (const shortcut of shortcutsAt(steps, number)) {
      const call = ifSupported(() => list.prepare(shortcut.factory, shortcut.args, step));
      if (call instanceof CaseFault) continue;
      operands = shortcut.operands;
      taken.set(number, (slots) => call(...shortcut.operands.map((operand) => slots[operand])));
      break;
    }
    for (const operand of operands) needed.add(operand);
  }

  const slots: Held[] = [];
  for (const [number, step] of steps.entries()) {
    if (!needed.has(number)) continue;
    const { rows, cols } = step;
    if (step.from !== "step") {
      slots[number] =
        step.from === "input" ? { rows, cols, id: step.input } : list.constant({ rows, cols, values: step.entries });
      if (step.symmetric) list.symmetric.add(slots[number]);
      continue;
    }
    const [a, b = a] = step.operands.map((operand) => slots[operand]);
    slots[number] = isIdle(step)
      ? a
      : (taken.get(number)?.(slots) ?? WAYS[step.primitive](list, a, b, step.factor ?? 1));
  }

  // Each output is one call's own result, so an input, a constant or a repeat is copied.
  const unclaimed = new Set(list.calls.map(({ result }) => result));
  return {
    list,
    outputs: outputs.map(({ step }) =>
      unclaimed.delete(slots[step]) ? slots[step] : WAYS.scale(list, slots[step], slots[step], 1),
    ),
  };
}
