/** A case's program and pool: all that a measuring process needs, as plain data. */
import type { Precision } from "../backends/backend.js";
import type { Arithmetic } from "./arithmetic.js";
import { DOUBLE_DOUBLE } from "./double-double.js";
import { EXACT } from "./exact.js";
import { EPSILON, type Matrix, roundedTo } from "./matrix.js";
import type { Operation } from "./operation.js";
import { type PackedPool, pack, type Sample } from "./pool.js";
import { evaluate, mayBranch, type Program, record } from "./program.js";
import { seededRandom } from "./random.js";

/** A small pool stays in the cache. A branch predictor learns one, so code that may branch on its data gets more. */
const POOL_SIZES = { small: 64, unlearnable: 4096 };

export interface Case {
  operation: Operation;
  shape: string;
  precision: Precision;
}

export interface Trial {
  program: Program;
  precision: Precision;
  pool: PackedPool;
}

export function answerOf<M>(arithmetic: Arithmetic<M>, result: M): { values: number[]; remainders: number[] } {
  const rounded = arithmetic.nearest(result);
  const remainders = arithmetic.nearest(arithmetic.subtract(result, arithmetic.of(rounded)));
  return { values: rounded.values, remainders: remainders.values };
}

export function caseName({ operation, shape, precision }: Case): string {
  return `${operation.name} ${shape} ${precision}`;
}

const sizesOf = ({ shape }: Case): number[] => shape.split("x").map(Number);

/** Gives a case's inputs, when asked for them in order. */
function drawing(one: Case, seed: number): (index: number) => Matrix[] {
  const random = seededRandom(seed, `${one.operation.name} ${one.shape}`);
  const [rows, cols] = sizesOf(one);
  return (index) => one.operation.draw(random, rows, cols, index).map((input) => roundedTo(one.precision, input));
}

export function programFor(one: Case): Program {
  return record(drawing(one, 1)(0), one.operation.compute);
}

export function trialFor(one: Case, seed: number): Trial {
  const { operation, precision } = one;
  const program = programFor(one);
  const draw = drawing(one, seed);
  const sampleOf = <M>(arithmetic: Arithmetic<M>, inputs: Matrix[]): Sample => {
    const answers = evaluate(arithmetic, program, inputs).map((result) => answerOf(arithmetic, result));
    const expected = program.outputs.map(({ rows, cols }, at) => ({ rows, cols, values: answers[at].values }));
    const { epsilons, scales } = operation.allowance?.(inputs, expected) ?? {
      epsilons: 16 * Math.max(...sizesOf(one)),
    };
    return {
      inputs: inputs.map(({ values }) => values),
      answers: answers.map((answer, at) => ({ ...answer, scales: scales?.[at] })),
      tolerance: epsilons * EPSILON[precision],
    };
  };
  const pool = pack(mayBranch(program) ? POOL_SIZES.unlearnable : POOL_SIZES.small, (index) =>
    index < POOL_SIZES.small ? sampleOf(EXACT, draw(index)) : sampleOf(DOUBLE_DOUBLE, draw(index)),
  );
  return { program, precision, pool };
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
