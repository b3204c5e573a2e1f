/** A case's formula and pool: all that a measuring process needs, as plain data. */
import type { Precision } from "../backends/backend.js";
import { formula, graphOf } from "../language/formula.js";
import { definitionOf, type Graph, inPrecision, type Step } from "../language/graph.js";
import { type NumberGrid, roundedTo } from "../reference/matrix.js";
import { UsageError } from "../usage-error.js";
import { answering, forLibraries, OWN_CHOICE } from "./answers.js";
import { drawInputs } from "./draw.js";
import { faultIn } from "./formula-file.js";
import type { Operation } from "./operation.js";
import { type PackedPool, pack } from "./pool.js";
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

export function formulaFor({ operation, shape }: Case): ReturnType<Operation["formula"]> {
  const [rows, cols] = shape.split("x").map(Number);
  return operation.formula(rows, cols);
}

export function graphFor(one: Case): Graph {
  const made = formulaFor(one);
  const named = one.operation.file ? made : formula({ ...made, name: one.operation.name });
  return inPrecision(graphOf(named, "an operation"), one.precision);
}

/**
 * A small pool stays in the cache. A branch predictor learns one, so code that may branch on its data gets more; a
 * large formula has branches enough in fewer.
 */
const POOL = {
  small: 64,
  unlearnable: 4096,
  mostMatrices: 2 ** 14,
  mostEntries: 2 ** 18,
  mostWork: 2 ** 23,
  mostSteps: 2 ** 20,
};

function poolSize({ inputs, steps }: Graph): number {
  const branches = steps.some((step) => definitionOf(step)?.branches);
  const entries = inputs.reduce((total, { rows, cols }) => total + rows * cols, 0);
  const workOf = (step: Step): number => {
    const { core, cubicWork = 0 } = definitionOf(step) ?? {};
    return step.rows * step.cols * Math.max(step.rows, step.cols) * (core === undefined ? 0.5 : cubicWork);
  };
  const work = steps.reduce((total, step) => total + workOf(step), 0);
  const most = Math.min(
    POOL.unlearnable,
    POOL.mostMatrices / inputs.length,
    POOL.mostEntries / entries,
    POOL.mostWork / work,
    POOL.mostSteps / steps.length,
  );
  return branches ? Math.max(POOL.small, 2 ** Math.floor(Math.log2(most))) : POOL.small;
}

/** A set of inputs that cannot be judged is drawn again, unless most are like it. `most` cuts the pool short. */
export function trialFor(one: Case, seed: number, most = POOL.unlearnable): Trial {
  const { operation, shape, precision } = one;
  const [made, written] = [formulaFor(one), graphFor(one)];
  const drawing = (): ((index: number) => NumberGrid[]) => {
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
  const graph = forLibraries(written, precision, drawing(), Math.min(most, poolSize(written)));
  const [draw, sampleOf] = [drawing(), answering(operation, graph, precision)];
  let draws = 0;
  const pool = pack(Math.min(most, poolSize(graph)), (index) => {
    for (;;) {
      const sample = sampleOf(draw(draws++));
      if (typeof sample !== "string") return sample;
      if (draws < 2 * index + POOL.small) continue;
      if (sample.endsWith(OWN_CHOICE))
        throw new Unjudgeable(
          `formula "${operation.name}" cannot be judged: its inputs ${sample}; give all of a decomposition's factors as outputs, or only what no such choice changes`,
        );
      const remedy = made.draw ? "have its draw give better ones" : "give it a draw(random) that makes realistic ones";
      const otherwise = precision === "f32" ? ", or if the step itself cancels its digits, use f64" : "";
      throw new Unjudgeable(`formula "${operation.name}": most of the inputs drawn ${sample}; ${remedy}${otherwise}`);
    }
  });
  return { graph, precision, pool };
}

/** Right answers are costly, and every sweep over a case needs the same ones. */
export function trialCache(seed: number, most?: number): (one: Case) => Trial {
  const trials = new Map<Case, Trial>();
  return (one) => {
    const trial = trials.get(one) ?? trialFor(one, seed, most);
    trials.set(one, trial);
    return trial;
  };
}
