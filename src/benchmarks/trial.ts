/** A case's pool of inputs with their exact answers: all that a measuring process needs, as plain data. */
import type { Precision } from "../backends/backend.js";
import * as exact from "./exact.js";
import { EPSILON, roundedTo } from "./matrix.js";
import type { Operation } from "./operation.js";
import { evaluateExactly, type Program, record } from "./program.js";
import { seededRandom } from "./random.js";

export const POOL_SIZE = 64;

export interface Case {
  operation: Operation;
  shape: string;
  precision: Precision;
}

/** One output's exact entries, each as the nearest f64 and what that leaves over. */
export interface Answer {
  values: number[];
  remainders: number[];
  scales?: number[];
}

export interface Sample {
  inputs: number[][];
  answers: Answer[];
  tolerance: number;
}

export interface Trial {
  program: Program;
  precision: Precision;
  pool: Sample[];
}

export function answerOf(result: exact.Exact): Answer {
  const rounded = exact.nearest(result);
  // Three digits of a remainder are plenty, and keep messages short.
  const remainders = exact.nearest(exact.subtract(result, exact.exactOf(rounded))).values;
  return { values: rounded.values, remainders: remainders.map((value) => Number(value.toPrecision(3))) };
}

export function caseName({ operation, shape, precision }: Case): string {
  return `${operation.name} ${shape} ${precision}`;
}

export function trialFor({ operation, shape, precision }: Case, seed: number, size: number = POOL_SIZE): Trial {
  const random = seededRandom(seed, `${operation.name} ${shape}`);
  const [rows, cols] = shape.split("x").map(Number);
  const drawn = Array.from({ length: size }, (_, index) =>
    operation.draw(random, rows, cols, index).map((input) => roundedTo(precision, input)),
  );
  const program = record(drawn[0], operation.compute);
  const pool = drawn.map((inputs): Sample => {
    const answers = evaluateExactly(program, inputs).map(answerOf);
    const expected = program.outputs.map((slot, at) => ({ ...slot, values: answers[at].values }));
    const { epsilons, scales } = operation.allowance?.(inputs, expected) ?? { epsilons: 16 * Math.max(rows, cols) };
    return {
      inputs: inputs.map(({ values }) => values),
      answers: answers.map((answer, at) => ({ ...answer, scales: scales?.[at] })),
      tolerance: epsilons * EPSILON[precision],
    };
  });
  return { program, precision, pool };
}

/** Exact answers are costly, and every sweep over a case needs the same ones. */
export function trialCache(seed: number): (one: Case) => Trial {
  const trials = new Map<Case, Trial>();
  return (one) => {
    const trial = trials.get(one) ?? trialFor(one, seed);
    trials.set(one, trial);
    return trial;
  };
}
