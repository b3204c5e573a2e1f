/** The right answers to one set of a formula's inputs, and how far a backend may be from them. */
import type { Precision } from "../backends/backend.js";
import { type Arithmetic, type Grid, isSymmetric } from "../language/algebra.js";
import { type Picked, sourceOf } from "../language/arrangement.js";
import { definitionOf, type Graph, isIdle, operandsOf, type Step } from "../language/graph.js";
import { PRIMITIVES } from "../language/primitives.js";
import type { Answer } from "../reference/answer.js";
import { hasChoices, settledSteps, stepOnEdge } from "../reference/choices.js";
import { DOUBLE_DOUBLE, type Doubled, nearestGrid as nearest } from "../reference/double-double.js";
import { evaluate, takenSteps } from "../reference/evaluate.js";
import { type Judged, judging } from "../reference/factors.js";
import { EPSILON, largestMagnitude, type NumberGrid } from "../reference/matrix.js";
import {
  F64,
  MARGIN,
  noisyArithmetic,
  noisyRuns,
  SIGN_RUNS,
  withAnySigns,
  withTolerances,
} from "../reference/noise.js";
import type { Operation } from "./operation.js";
import type { Sample } from "./pool.js";

export const OWN_CHOICE = "a sign that each library may choose";

/** An answer that may be off by more than this share says too little. */
const LOOSEST = 0.1;
/** Of rounding in the inputs, as a number of ε. */
const ASYMMETRY = 16;

/**
 * The formula as libraries get it. What is made of constants alone is worked out beforehand, as their users would do,
 * and an `assumeSymmetric` costs them nothing unless it really changes the matrix in one of the `sets` drawn.
 */
export function forLibraries(
  graph: Graph,
  precision: Precision,
  draw: (index: number) => NumberGrid[],
  sets: number,
): Graph {
  const mirroring = { ...graph, steps: graph.steps.map((step) => ({ ...step, mirrors: true })) };
  /** The operands that have been symmetric so far. */
  const symmetricSoFar = new Set(
    graph.steps.flatMap((step) => (step.from === "step" && isIdle(step) ? step.operands : [])),
  );
  let results: Grid<Doubled>[] | undefined;
  for (let index = 0; index < sets && (results === undefined || symmetricSoFar.size > 0); index++) {
    const found = evaluate(DOUBLE_DOUBLE, mirroring, draw(index));
    if (typeof found === "string") continue;
    results = found;
    const isTaken = takenSteps(DOUBLE_DOUBLE, mirroring, found);
    for (const operand of symmetricSoFar) {
      if (isTaken(operand) && !isSymmetric(nearest(found[operand]), ASYMMETRY * EPSILON[precision]))
        symmetricSoFar.delete(operand);
    }
  }
  if (results === undefined) return graph;
  const steps: Step[] = [];
  for (const [at, step] of graph.steps.entries()) {
    const { rows, cols, symmetric } = step;
    const entries = nearest(results[at]).values;
    if (step.from !== "step") steps.push(step);
    else if (step.operands.every((operand) => steps[operand].from === "constant") && entries.every(Number.isFinite)) {
      steps.push({ rows, cols, symmetric, from: "constant", entries });
    } else if (step.primitive === "assumeSymmetric") {
      steps.push({ ...step, mirrors: !symmetricSoFar.has(step.operands[0]) });
    } else steps.push(step);
  }
  return { ...graph, steps };
}

/** Whether `select` has only passed an entry on from an input or from numbers, as a ray that misses is given Infinity. */
function isPassedOn({ steps }: Graph, results: Grid<Doubled>[], output: Picked): boolean {
  let [number, index] = sourceOf(output, steps);
  for (let step = steps[number]; step.from === "step" && step.primitive === "select"; step = steps[number]) {
    const [condition, a, b] = step.operands;
    [number, index] = sourceOf([results[condition].values[index].high !== 0 ? a : b, index], steps);
  }
  const isOfNumbers = (at: number): boolean => steps[at].from !== "input" && operandsOf(steps[at]).every(isOfNumbers);
  return steps[number].from === "input" || isOfNumbers(number);
}

/** Gives the function that finds a set of inputs' right answers and tolerances, or says what is wrong with them. */
export function answering(
  operation: Operation,
  graph: Graph,
  precision: Precision,
): (inputs: NumberGrid[]) => Sample | string {
  const epsilon = EPSILON[precision];
  const noisy = noisyArithmetic(epsilon);
  const [chooses, round] = [hasChoices(graph), precision === "f32" ? Math.fround : Number];
  const judge = judging(graph);
  const judgedIn = <T>(on: Arithmetic<T>, results: Grid<T>[]): Judged<T>[] =>
    judge(
      on,
      graph.outputs.map(({ step }) => results[step]),
    );
  const anySigns = graph.steps.some((step) => definitionOf(step)?.core !== undefined) && withAnySigns(noisy);
  return (inputs) => {
    const results = evaluate(DOUBLE_DOUBLE, graph, inputs);
    if (typeof results === "string") {
      return `give ${results} a matrix that is ${PRIMITIVES[results].needsDefinite ? "singular or not positive definite" : PRIMITIVES[results].core === undefined ? "singular" : "not finite"}`;
    }
    const isTaken = takenSteps(DOUBLE_DOUBLE, graph, results);
    for (const [number, step] of graph.steps.entries()) {
      if (
        step.from !== "step" ||
        !(definitionOf(step)?.needsDefinite || isIdle(step) || step.primitive === "eigenSymmetric") ||
        !isTaken(number)
      )
        continue;
      if (!isSymmetric(nearest(results[step.operands[0]]), ASYMMETRY * epsilon))
        return `give ${step.primitive} a matrix that is not symmetric`;
    }
    const unheld = graph.outputs.findIndex(({ step }) =>
      nearest(results[step]).values.some(
        (value, index) =>
          !Number.isFinite(round(value)) && !(!Number.isFinite(value) && isPassedOn(graph, results, [step, index])),
      ),
    );
    if (unheld >= 0) return `leave output "${graph.outputs[unheld].name}" with no finite value in ${precision}`;

    const judged = judgedIn(DOUBLE_DOUBLE, results);
    const expected = judged.map(nearest);
    const { epsilons, scales } = operation.allowance?.(inputs, expected) ?? {};
    const unjudged = judged.map(({ values }, at) => ({
      values: expected[at].values,
      remainders: values.map(({ low }) => low),
      scales: scales?.[at],
      size: largestMagnitude(expected[at].values.filter(Number.isFinite)),
    }));
    const settled = chooses ? settledSteps(graph, results, round) : undefined;
    const runs = chooses || !epsilons ? noisyRuns(noisy, graph, inputs, settled) : undefined;
    if (chooses && runs && stepOnEdge(graph, results, runs, isTaken)) {
      return `lie so near the edge of a choice that rounding in ${precision} decides it`;
    }
    const against = (own?: NumberGrid[][]): Answer[] =>
      withTolerances(
        own?.map((run) => judgedIn(F64, run)),
        epsilon,
        unjudged,
      );
    const answers = epsilons ? unjudged.map((answer) => ({ ...answer, tolerance: epsilons * epsilon })) : against(runs);
    const loose = judged.find((_, at) => !(answers[at].tolerance <= LOOSEST));
    if (loose) {
      const repeated = anySigns ? ", or leave a basis open where values repeat" : "";
      return `are singular, or too ill-conditioned to judge in ${precision}${repeated}: rounding alone swamps output ${loose.name}`;
    }
    if (anySigns && !epsilons) {
      const flipped = against(noisyRuns(anySigns, graph, inputs, settled, SIGN_RUNS));
      const moved = judged.find((_, at) => !(flipped[at].tolerance <= MARGIN * answers[at].tolerance));
      if (moved) return `make output ${moved.name} depend on ${OWN_CHOICE}`;
    }
    return { inputs: inputs.map(({ values }) => values), answers };
  };
}
