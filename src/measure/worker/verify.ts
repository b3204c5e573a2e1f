/** Checks a backend's answers over the whole pool, through the very loop that is timed. */
import { byColumn } from "../../backends/layout.js";
import { type Pool, type Sample, sampleOf } from "../../benchmarks/pool.js";
import { product } from "../../language/algebra.js";
import type { Graph } from "../../language/graph.js";
import type { Size } from "../../language/sizes.js";
import { errorOf } from "../../reference/answer.js";
import { factorisationsOf, judging } from "../../reference/factors.js";
import { EPSILON } from "../../reference/matrix.js";
import { F64 } from "../../reference/noise.js";
import { CaseFault } from "../fault.js";
import { tidyHeap } from "./heap.js";
import { FILLER } from "./matrices.js";
import type { TimedLoop } from "./timed-loop.js";

/** AᵀBᵀ read back transposed is B·A: what a column-major library gives for a square product of row-major values. */
function isReversedProduct(values: number[], [a, b]: number[][], n: number): boolean {
  if (a?.length !== n * n || b?.length !== n * n || values.length !== n * n) return false;
  const reversed = product(F64, { rows: n, cols: n, values: b }, { rows: n, cols: n, values: a }).values;
  return values.every((value, at) => Math.abs(value - reversed[at]) < 1e-4);
}

function diagnosis(
  { approach, precision, layoutRule }: TimedLoop,
  sample: Sample,
  output: number,
  size: Size,
  values: number[],
): string {
  const { answers } = sample;
  const { tolerance } = answers[output];
  const inputs = sample.inputs.map((input) => Array.from(input));
  const error = errorOf(values, answers[output]);
  if (values.some((value, at) => !Number.isFinite(value) && Number.isFinite(answers[output].values[at])))
    return "the result holds NaN or an infinity";
  if (values.every((value) => value === FILLER)) return "out was returned without being written";
  if (errorOf(byColumn(values, size.cols, size.rows), answers[output]) <= tolerance) {
    return `the result is the transpose of the right one; ${layoutRule}`;
  }
  if (approach.calls[0].factory === "multiply" && isReversedProduct(values, inputs, size.rows)) {
    return `the result is B·A, not A·B, as if each matrix were its transpose; ${layoutRule}`;
  }
  const likeF32 = precision === "f64" && error > EPSILON.f32 / 64 && error < 64 * EPSILON.f32;
  return `relative error ${error.toExponential(1)} is over the limit of ${tolerance.toExponential(1)}${likeF32 ? " (f32 accuracy in f64?)" : ""}`;
}

/** One output, or what is judged in its place, for sample after sample. */
type Outcome = Size & { name: string; values: Float64Array };

function outcomesOf(graph: Graph, outputs: Float64Array[]): Outcome[] {
  if (factorisationsOf(graph).length === 0)
    return graph.outputs.map((output, at) => ({ ...output, name: `"${output.name}"`, values: outputs[at] }));
  const [judge, sizes] = [judging(graph), graph.outputs.map(({ rows, cols }) => rows * cols)];
  const items = Array.from({ length: outputs[0].length / sizes[0] }, (_, item) =>
    judge(
      F64,
      graph.outputs.map((size, at) => ({
        ...size,
        values: Array.from(outputs[at].subarray(item * sizes[at], (item + 1) * sizes[at])),
      })),
    ),
  );
  return items[0].map((first, at) => ({
    ...first,
    values: Float64Array.from(items.flatMap((item) => item[at].values)),
  }));
}

const worstIn = (loop: TimedLoop, pool: Pool, outputs: Float64Array[], first: number): number =>
  Math.max(...outcomesOf(loop.graph, outputs).map((outcome, at) => checkOutput(loop, pool, at, outcome, first)));

/** The worst error of one output, for sample after sample from `first` on, and round again. */
function checkOutput(loop: TimedLoop, pool: Pool, output: number, judged: Outcome, first: number): number {
  const { values } = judged;
  const length = judged.rows * judged.cols;
  const { values: right, remainders, scales, limits } = pool.outputs[output];
  let worst = 0;
  for (let at = 0; at < values.length / length; at++) {
    const index = (first + at) % pool.size;
    const answer = { values: right, remainders, scales, size: limits[2 * index] };
    const error = errorOf(values, answer, at * length, index * length, length);
    if (!(error <= limits[2 * index + 1])) {
      const given = Array.from(values.subarray(at * length, (at + 1) * length));
      const place = `input ${index + 1}${pool.outputs.length > 1 ? `, output ${judged.name}` : ""}`;
      throw new CaseFault("wrong", `${place}: ${diagnosis(loop, sampleOf(pool, index), output, judged, given)}`);
    }
    worst = Math.max(worst, error);
  }
  return worst;
}

/** Gives the worst error in the outputs that the loop last left, which are the answers for `group`. */
export function checkOutputs(loop: TimedLoop, pool: Pool, group: number): number {
  const outputs = loop.graph.outputs.map((_, at) => new Float64Array(loop.output(at)));
  return worstIn(loop, pool, outputs, group * loop.matrices.batch);
}

/** Whether `held` is what `given` has from `first` on, going round again past its end. */
function isIntact(held: Float64Array, given: Float64Array, first = 0): boolean {
  for (let at = 0, own = first; at < held.length; at++, own++) {
    if (own === given.length) own = 0;
    if (held[at] !== given[own] && !Object.is(held[at], given[own])) return false;
  }
  return true;
}

export function checkRoundTrip(loop: TimedLoop, pool: Pool): void {
  for (const [slot, given] of pool.inputs.entries()) {
    const held = new Float64Array(loop.matrices.held(slot, 0));
    if (isIntact(held, given)) continue;
    if (loop.precision === "f64" && isIntact(held, given.map(Math.fround))) {
      throw new CaseFault("wrong", 'matrix() rounds f64 values to f32; hold them in f64, or offer "f32" only');
    }
    const { rows, cols } = loop.graph.inputs[slot];
    const transposed = isIntact(new Float64Array(byColumn(held, cols, rows)), given);
    throw new CaseFault(
      "wrong",
      `values() gives ${transposed ? "the transpose of" : "other numbers than"} what matrix() was given; ${loop.layoutRule}`,
    );
  }
}

/** Copies out what the inputs and then the outputs hold after each of these groups' calls. */
function runGroups(loop: TimedLoop, from: number, to: number, copies: Float64Array[]): void {
  const inputs = loop.graph.inputs.length;
  for (let group = from; group < to; group++) {
    loop.runOrRefuse(1, group, group + 1);
    for (let at = 0; at < copies.length; at++) {
      const values = at < inputs ? loop.matrices.held(at, group) : loop.output(at - inputs);
      copies[at].set(values, (group - from) * values.length);
    }
  }
}

/** Few enough that their copies stay in the cache. */
const MATRICES_AT_ONCE = 64;

/** Gives the worst error over the pool, or throws a "wrong" fault. */
export function verify(loop: TimedLoop, pool: Pool): number {
  const [{ graph }, { groups, batch }] = [loop, loop.matrices];
  const sizes = [...graph.inputs, ...graph.outputs].map(({ rows, cols }) => batch * rows * cols);
  const step = Math.ceil(MATRICES_AT_ONCE / batch);
  const room = sizes.map((size) => new Float64Array(step * size));
  let worst = 0;
  for (let from = 0; from < groups; from += step) {
    tidyHeap();
    const count = Math.min(step, groups - from);
    const copies = room.map((each, at) => each.subarray(0, count * sizes[at]));
    runGroups(loop, from, from + count, copies);
    const changed = pool.inputs.findIndex((given, slot) => !isIntact(copies[slot], given, from * sizes[slot]));
    if (changed >= 0) throw new CaseFault("wrong", `it changed its input (operand ${changed + 1}); write only to out`);
    worst = Math.max(worst, worstIn(loop, pool, copies.slice(pool.inputs.length), from * batch));
  }
  return worst;
}
