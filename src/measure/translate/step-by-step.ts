/** Takes a backend through a formula's steps. Where one of its factories does several steps at once, that is used. */
import type { Backend, Precision } from "../../backends/backend.js";
import type { Term } from "../../compiler/fusion/terms.js";
import type { Grid } from "../../language/algebra.js";
import { branchesAt, guardsOf } from "../../language/demand.js";
import { type Graph, isIdle, operandsOf, parametersOf, type Step } from "../../language/graph.js";
import type { Primitive } from "../../language/primitives.js";
import { misfitIn } from "../../language/shapes.js";
import { joined } from "../../lists.js";
import { factorisationsOf } from "../../reference/factors.js";
import { CaseFault } from "../fault.js";
import { type BackendCall, CallList, FACTORIES, type Held, type StepFactory } from "./calls.js";
import type { ordered } from "./ordering.js";
import { ScalarWork, scalarSteps } from "./scalar-work.js";
import type { Stretch } from "./stretch-source.js";
import { type LibraryPrimitive, takeStep } from "./ways.js";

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

interface Shortened {
  operands: number[];
  call(operands: Held[]): Held[];
}

/** The steps that are needed, each with its shortcut if it has one. */
function neededSteps(
  list: CallList,
  { steps, outputs }: Graph,
  isScalarWork: boolean[],
): Map<number, Shortened | undefined> {
  const needed = new Map<number, Shortened | undefined>(outputs.map(({ step }) => [step, undefined]));
  // From the outputs back, since a shortcut makes the steps that it takes in needless.
  for (let number = steps.length - 1; number >= 0; number--) {
    const step = steps[number];
    if (step.from !== "step" || !needed.has(number)) continue;
    for (const [factory, operands, parameters] of isScalarWork[number] ? [] : shortcutsAt(steps, number)) {
      const sizes = operands.map((operand) => steps[operand]);
      if (misfitIn(FACTORIES[factory].shapes, sizes)) continue;
      const [call, lacks] = list.attempt(() => list.prepare(factory, sizes, parameters));
      if (lacks.length > 0) continue;
      needed.set(number, { operands, call });
      break;
    }
    for (const operand of (needed.get(number) ?? step).operands) needed.set(operand, undefined);
  }
  return needed;
}

export interface Translation {
  list: CallList;
  outputs: Held[];
  /** The list's calls of scalar work, which have no code yet. */
  stretches: Stretch[];
}

/** `sort` puts the results of the list's latest decomposition in the formula's order. Without it, they must come so. */
export function stepByStep(backend: Backend, graph: Graph, precision: Precision, sort?: typeof ordered): Translation {
  const { inputs, steps, outputs } = graph;
  const list = new CallList(backend, precision, inputs.length);
  const [work, isScalarWork] = [new ScalarWork(list), scalarSteps(graph)];
  const needed = neededSteps(list, graph, isScalarWork);
  // A batch takes both branches for all its items.
  const branches = (backend.batch ?? 1) === 1 ? guardsOf(graph) : undefined;
  const [matrices, entries]: [Held[], Grid<Term>[]] = [[], []];
  /** The steps for a primitive's several results share one call. */
  const called = new Map<string, Held[]>();

  const entryOf = (number: number, index: number): Term => entriesAt(number).values[index];
  const guardsAt = (number: number): BackendCall[] =>
    branches?.[number].map((branch) => work.test(branch, entryOf)) ?? [];

  /** Whether each is a choice between two of the library's matrices, which needs no copy unless they must be freed. */
  const isEither: boolean[] = [];
  for (const step of steps) {
    const [condition, ...choices] = step.from === "step" && step.primitive === "select" ? step.operands : [];
    const isWhole = choices.length > 0 && branchesAt(steps, condition)[0].condition.length === 1;
    isEither.push(
      isWhole && !!branches && !backend.free && choices.every((each) => isEither[each] || !isScalarWork[each]),
    );
  }

  function entriesAt(number: number): Grid<Term> {
    const step = steps[number];
    if (step.from === "constant") return work.known(step, step.entries);
    const isOwn = step.from === "step" && isScalarWork[number] && !isEither[number];
    entries[number] ??= isOwn ? work.take(step, step.operands.map(entriesAt)) : work.read(matrixAt(number));
    return entries[number];
  }

  /** Factors that are only handed out are judged in any order. */
  function inOrder({ primitive, operands }: Step & { from: "step" }, results: Held[]): Held[] {
    if ((primitive !== "svd" && primitive !== "eigenSymmetric") || list.lacks.length > 0) return results;
    const isOwn = (number: number): boolean => {
      const step = steps[number];
      return step.from === "step" && step.primitive === primitive && step.operands[0] === operands[0];
    };
    const isWhole = factorisationsOf(graph).some((own) => isOwn(outputs[own.outputs[0]].step));
    return isWhole && !steps.flatMap(operandsOf).some(isOwn) ? results : (sort?.(list, primitive) ?? results);
  }

  function libraryStep(step: Step & { from: "step" }, number: number): Held {
    const shortcut = needed.get(number);
    const [operands, parameters] = [(shortcut ?? step).operands.map(matrixAt), Object.values(parametersOf(step))];
    if (isIdle(step)) return operands[0];
    list.guards = guardsAt(number);
    if (shortcut) return shortcut.call(operands)[0];
    const key = [step.primitive, step.operands, parameters, branches?.[number].map((branch) => branch.key)].join(" ");
    const results =
      called.get(key) ?? inOrder(step, takeStep(list, step.primitive as LibraryPrimitive, operands, parameters));
    called.set(key, results);
    return results[step.result ?? 0];
  }

  function newMatrix(number: number): Held {
    const step = steps[number];
    const { rows, cols } = step;
    if (step.from !== "step") {
      const given =
        step.from === "input" ? { rows, cols, id: step.input } : list.constant({ rows, cols, values: step.entries });
      if (step.symmetric) list.symmetric.add(given);
      return given;
    }
    if (!isScalarWork[number]) return libraryStep(step, number);
    if (!isEither[number]) return work.write(entriesAt(number), guardsAt(number));
    const [condition, ...choices] = step.operands;
    return work.either(branchesAt(steps, condition)[0], entryOf, choices.map(matrixAt), guardsAt(number));
  }

  function matrixAt(number: number): Held {
    matrices[number] ??= newMatrix(number);
    return matrices[number];
  }

  // In order, so that a long chain needs no deep recursion.
  for (const [number, step] of steps.entries()) {
    if (needed.has(number) && step.from === "step") (isScalarWork[number] ? entriesAt : matrixAt)(number);
  }
  const results = outputs.map(({ step }) => matrixAt(step));
  list.guards = [];

  // Each output is one call's own result, so an input, a constant or a repeat is copied.
  const unclaimed = new Set(list.calls.flatMap(({ results }) => results));
  const claimed = results.map((result) =>
    unclaimed.delete(result) ? result : takeStep(list, "scale", [result], [1])[0],
  );
  if (list.lacks.length > 0) throw new CaseFault("unsupported", `has no ${joined([...new Set(list.lacks)], "or")}`);
  return { list, outputs: claimed, stretches: work.stretches };
}
