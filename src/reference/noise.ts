/** How far rounding can take a formula's answers, found by rounding it badly on purpose. */
import type { Arithmetic } from "../language/algebra.js";
import type { Graph } from "../language/graph.js";
import { type Answer, errorOf } from "./answer.js";
import { evaluate } from "./evaluate.js";
import type { NumberGrid } from "./matrix.js";

/** With fewer runs, all would now and then be lucky on some input of a pool. */
const RUNS = 4;
/** Room for that luck, and for methods that are sound but round more than the textbook's, as cofactors do. */
export const MARGIN = 128;
/** No output is held more tightly than this many ε. */
const LEAST_EPSILONS = 64;

/** f64 in which every value and result is off by a random share of up to `epsilon`. */
export function noisyArithmetic(epsilon: number): Arithmetic<number> {
  // A linear congruential generator: noise needs no better, and takes one for each operation.
  const state = Int32Array.of(1);
  const of = (value: number): number => {
    state[0] = Math.imul(state[0], 1_664_525) + 1_013_904_223;
    return value === 0 || !Number.isFinite(value) ? value : value + value * (state[0] * 2 ** -31 * epsilon);
  };
  return {
    of,
    nearest: (x) => x,
    add: (x, y) => of(x + y),
    sub: (x, y) => of(x - y),
    mul: (x, y) => of(x * y),
    div: (x, y) => of(x / y),
    sqrt: (x) => of(Math.sqrt(x)),
  };
}

/** So many runs that all are seldom lucky in every sign that matters. */
export const SIGN_RUNS = 16;

/** The same, which also gives a decomposition's vectors any sign. */
export function withAnySigns(noisy: Arithmetic<number>): Arithmetic<number> {
  const coin = noisyArithmetic(0.5);
  return { ...noisy, anySign: () => (coin.of(1) < 1 ? -1 : 1) };
}

export const F64 = noisyArithmetic(0);

type Unjudged = Omit<Answer, "tolerance">;

/** An answer this far below its own noise is a true zero, as a residual's is. */
const VANISHING = 1e-9;

/** Every step's result in each of a few runs. None if noise alone makes a step refuse. */
export function noisyRuns(
  noisy: Arithmetic<number>,
  graph: Graph,
  inputs: NumberGrid[],
  settled?: Map<number, NumberGrid>,
  count = RUNS,
): NumberGrid[][] | undefined {
  const runs = Array.from({ length: count }, () => evaluate(noisy, graph, inputs, settled));
  return runs.every((run) => typeof run !== "string") ? runs : undefined;
}

/** From each run's answers, gives each its tolerance, which is infinite or NaN where the noise alone changes everything. */
export function withTolerances(runs: NumberGrid[][] | undefined, epsilon: number, answers: Unjudged[]): Answer[] {
  return answers.map((answer, at) => {
    const worst = (against: Unjudged): number =>
      runs ? Math.max(...runs.map((run) => errorOf(run[at].values, against))) : Number.NaN;
    // Such a zero is judged against the size of what cancelled to give it.
    const noise = worst({ ...answer, scales: undefined, size: 1 });
    const judged = answer.size < VANISHING * noise ? { ...answer, size: noise / epsilon } : answer;
    return { ...judged, tolerance: Math.max(MARGIN * worst(judged), LEAST_EPSILONS * epsilon) };
  });
}
