/** A case's formula and pool: all that a measuring process needs, as plain data. */
import type { Precision } from "../backends/backend.js";
import { formula, graphOf } from "../formula/formula.js";
import type { Graph, Step } from "../formula/graph.js";
import { PRIMITIVES } from "../formula/primitives.js";
import { UsageError } from "../usage-error.js";
import { DOUBLE_DOUBLE } from "./double-double.js";
import { drawInputs } from "./draw.js";
import { evaluate, isSymmetric } from "./evaluate.js";
import { faultIn } from "./formula-file.js";
import { EPSILON, largestMagnitude, type Matrix, roundedTo } from "./matrix.js";
import { noisyArithmetic, withTolerances } from "./noise.js";
import type { Operation } from "./operation.js";
import { type PackedPool, pack, type Sample } from "./pool.js";
import { seededRandom } from "./random.js";

export interface Case {
  operation: Operation;
  shape: string;
  precision: Precision;
}

export interface Trial {
  graph: Graph;
  precision: Precision;
  pool: PackedPool;
}

/** The inputs that were drawn are of no use for telling right answers from wrong ones. */
export class Unjudgeable extends UsageError {}

export function caseName({ operation, shape, precision }: Case): string {
  return `${operation.name} ${shape} ${precision}`;
}

function formulaFor({ operation, shape }: Case): ReturnType<Operation["formula"]> {
  const [rows, cols] = shape.split("x").map(Number);
  return operation.formula(rows, cols);
}

export function graphFor(one: Case): Graph {
  const made = formulaFor(one);
  return graphOf(one.operation.file ? made : formula({ ...made, name: one.operation.name }), "an operation");
}

/**
 * A small pool stays in the cache. A branch predictor learns one, so code that may branch on its data gets more; a
 * large formula has branches enough in fewer.
 */
const POOL = { small: 64, unlearnable: 4096, mostMatrices: 2 ** 14, mostEntries: 2 ** 18, mostWork: 2 ** 23 };

function poolSize({ inputs, steps }: Graph): number {
  const branches = steps.some((step) => step.from === "step" && PRIMITIVES[step.primitive].branches);
  const entries = inputs.reduce((total, { rows, cols }) => total + rows * cols, 0);
  const work = steps.reduce((total, { rows, cols }) => total + rows * cols * Math.max(rows, cols), 0) / 2;
  const most = Math.min(
    POOL.unlearnable,
    POOL.mostMatrices / inputs.length,
    POOL.mostEntries / entries,
    POOL.mostWork / work,
  );
  return branches ? Math.max(POOL.small, 2 ** Math.floor(Math.log2(most))) : POOL.small;
}

/** An answer that may be off by more than this share says too little. */
const LOOSEST = 0.1;
/** Of rounding in the inputs, as a number of ε. */
const ASYMMETRY = 16;

const nearest = ({ rows, cols, values }: { rows: number; cols: number; values: { high: number }[] }): Matrix => ({
  rows,
  cols,
  values: values.map(({ high }) => high),
});

/**
 * The formula as libraries get it. What is made of constants alone is worked out beforehand, as their users would do,
 * and an `assumeSymmetric` costs them nothing unless it really changes the matrix.
 */
function forLibraries(graph: Graph, inputs: Matrix[], epsilon: number): Graph {
  const mirroring = graph.steps.map((step) => ({ ...step, mirrors: true }));
  const results = evaluate(DOUBLE_DOUBLE, { steps: mirroring }, inputs);
  if (typeof results === "string") return graph;
  const steps: Step[] = [];
  for (const [at, step] of graph.steps.entries()) {
    const { rows, cols, symmetric } = step;
    if (step.from !== "step") steps.push(step);
    else if (step.operands.every((operand) => steps[operand].from === "constant")) {
      steps.push({ rows, cols, symmetric, from: "constant", entries: nearest(results[at]).values });
    } else if (step.primitive === "assumeSymmetric") {
      steps.push({ ...step, mirrors: !isSymmetric(nearest(results[step.operands[0]]), ASYMMETRY * epsilon) });
    } else steps.push(step);
  }
  return { ...graph, steps };
}

/** Gives the function that finds a set of inputs' right answers and tolerances, or says what is wrong with them. */
function judge({ operation, precision }: Case, graph: Graph): (inputs: Matrix[]) => Sample | string {
  const epsilon = EPSILON[precision];
  const noisy = noisyArithmetic(epsilon);
  return (inputs) => {
    const results = evaluate(DOUBLE_DOUBLE, graph, inputs);
    if (typeof results === "string") {
      return `give ${results} a matrix that is ${PRIMITIVES[results].needsDefinite ? "singular or not positive definite" : "singular"}`;
    }
    for (const step of graph.steps) {
      if (step.from !== "step" || !PRIMITIVES[step.primitive].needsDefinite) continue;
      if (!isSymmetric(nearest(results[step.operands[0]]), ASYMMETRY * epsilon))
        return `give ${step.primitive} a matrix that is not symmetric`;
    }
    const expected = graph.outputs.map(({ step }) => nearest(results[step]));
    const unheld = expected.findIndex((output) => !roundedTo(precision, output).values.every(Number.isFinite));
    if (unheld >= 0) return `leave output "${graph.outputs[unheld].name}" with no finite value in ${precision}`;

    const { epsilons, scales } = operation.allowance?.(inputs, expected) ?? {};
    const unjudged = graph.outputs.map(({ step }, at) => ({
      values: expected[at].values,
      remainders: results[step].values.map(({ low }) => low),
      scales: scales?.[at],
      size: largestMagnitude(expected[at].values),
    }));
    const answers = epsilons
      ? unjudged.map((answer) => ({ ...answer, tolerance: epsilons * epsilon }))
      : withTolerances(noisy, epsilon, graph, inputs, unjudged);
    const loose = answers.findIndex(({ tolerance }) => !(tolerance <= LOOSEST));
    if (loose >= 0) {
      return `are singular, or too ill-conditioned to judge in ${precision}: rounding alone swamps output "${graph.outputs[loose].name}"`;
    }
    return { inputs: inputs.map(({ values }) => values), answers };
  };
}

/** A set of inputs that cannot be judged is drawn again, unless most are like it. */
export function trialFor(one: Case, seed: number): Trial {
  const { operation, shape, precision } = one;
  const [made, written] = [formulaFor(one), graphFor(one)];
  const drawing = (): ((index: number) => Matrix[]) => {
    const random = seededRandom(seed, `${operation.name} ${shape}`);
    return (index) => {
      try {
        return drawInputs(written, made, random, index).map((input) => roundedTo(precision, input));
      } catch (error) {
        if (operation.file === undefined) throw error;
        throw new UsageError(`formula "${operation.name}": ${faultIn(operation.file, error)}`, { cause: error });
      }
    };
  };
  const graph = forLibraries(written, drawing()(0), EPSILON[precision]);
  const [draw, sampleOf] = [drawing(), judge(one, graph)];
  let draws = 0;
  const pool = pack(poolSize(graph), (index) => {
    for (;;) {
      const sample = sampleOf(draw(draws++));
      if (typeof sample !== "string") return sample;
      if (draws < 2 * index + POOL.small) continue;
      const remedy = made.draw ? "have its draw give better ones" : "give it a draw(random) that makes realistic ones";
      throw new Unjudgeable(`formula "${operation.name}": most of the inputs drawn ${sample}; ${remedy}`);
    }
  });
  return { graph, precision, pool };
}

/** Right answers are costly, and every sweep over a case needs the same ones. */
export function trialCache(seed: number): (one: Case) => Trial {
  const trials = new Map<Case, Trial>();
  return (one) => {
    const trial = trials.get(one) ?? trialFor(one, seed);
    trials.set(one, trial);
    return trial;
  };
}
