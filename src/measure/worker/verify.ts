/** Checks a backend's answers over the whole pool, through the very loop that is timed. */
import { byColumn } from "../../backends/layout.js";
import { EPSILON } from "../../benchmarks/matrix.js";
import { errorOf, type Pool, type Sample } from "../../benchmarks/pool.js";
import type { Size } from "../../formula/sizes.js";
import { CaseFault } from "./fault.js";
import { FILLER, type Loop } from "./loop.js";

function fromColumnMajor(values: number[], { rows, cols }: Size): number[] {
  return byColumn(values, cols, rows);
}

/** AᵀBᵀ read back transposed is B·A: what a column-major library gives for a square product of row-major values. */
function isReversedProduct(values: number[], [a, b]: number[][], n: number): boolean {
  if (a?.length !== n * n || b?.length !== n * n || values.length !== n * n) return false;
  return values.every((value, at) => {
    const row = b.slice(at - (at % n), at - (at % n) + n);
    return Math.abs(value - row.reduce((total, entry, k) => total + entry * a[k * n + (at % n)], 0)) < 1e-4;
  });
}

const ROW_MAJOR = 'values are row-major, both into matrix() and out of values(), unless valueLayout is "column-major"';

function diagnosis({ graph, approach, precision }: Loop, sample: Sample, output: number, values: number[]): string {
  const { answers } = sample;
  const { tolerance } = answers[output];
  const inputs = sample.inputs.map((input) => Array.from(input));
  const size = graph.outputs[output];
  const error = errorOf(values, answers[output]);
  if (!values.every(Number.isFinite)) return "the result holds NaN or an infinity";
  if (values.every((value) => value === FILLER)) return "out was returned without being written";
  if (errorOf(fromColumnMajor(values, size), answers[output]) <= tolerance) {
    return `the result is the transpose of the right one; ${ROW_MAJOR}`;
  }
  if (approach.calls[0].factory === "multiply" && isReversedProduct(values, inputs, size.rows)) {
    return `the result is B·A, not A·B, as if each matrix were its transpose; ${ROW_MAJOR}`;
  }
  const likeF32 = precision === "f64" && error > EPSILON.f32 / 64 && error < 64 * EPSILON.f32;
  return `relative error ${error.toExponential(1)} is over the limit of ${tolerance.toExponential(1)}${likeF32 ? " (f32 accuracy in f64?)" : ""}`;
}

/** Gives the worst error in the outputs that the loop last left, which are the answers for `group`. */
export function checkOutputs(loop: Loop, pool: Pool, group: number): number {
  let worst = 0;
  for (const [output, { name, rows, cols }] of loop.graph.outputs.entries()) {
    const all = loop.output(output);
    for (let at = 0; at < loop.batch; at++) {
      const member = loop.member(group, at);
      const sample = pool.sample(member);
      const error = errorOf(all, sample.answers[output], at * rows * cols);
      if (!(error <= sample.answers[output].tolerance)) {
        const values = Array.from(all).slice(at * rows * cols, (at + 1) * rows * cols);
        throw new CaseFault(
          "wrong",
          `input ${member + 1}${loop.graph.outputs.length > 1 ? `, output "${name}"` : ""}: ${diagnosis(loop, sample, output, values)}`,
        );
      }
      worst = Math.max(worst, error);
    }
  }
  return worst;
}

/** The first input that no longer reads as it was given. */
function changedInput(loop: Loop, group: number): number | undefined {
  return [...loop.graph.inputs.keys()].find((slot) => !loop.isIntact(slot, group));
}

export function checkRoundTrip(loop: Loop): void {
  const slot = changedInput(loop, 0);
  if (slot === undefined) return;
  const [given, held] = [loop.given(slot, 0), Array.from(loop.held(slot, 0))];
  if (loop.precision === "f64" && held.every((value, at) => value === Math.fround(given[at]))) {
    throw new CaseFault("wrong", 'matrix() rounds f64 values to f32; hold them in f64, or offer "f32" only');
  }
  const transposed = fromColumnMajor(held, loop.graph.inputs[slot]).every((value, at) => value === given[at]);
  throw new CaseFault(
    "wrong",
    `values() gives ${transposed ? "the transpose of" : "other numbers than"} what matrix() was given; ${ROW_MAJOR}`,
  );
}

/** Gives the worst error over the pool, or throws a "wrong" fault. */
export function verify(loop: Loop, pool: Pool): number {
  const checkInputs = (group: number): void => {
    const slot = changedInput(loop, group);
    if (slot !== undefined)
      throw new CaseFault("wrong", `it changed its input (operand ${slot + 1}); write only to out`);
  };
  let worst = 0;
  for (let group = 0; group < loop.groups; group++) {
    loop.runOrRefuse(1, group, group + 1);
    checkInputs(group);
    worst = Math.max(worst, checkOutputs(loop, pool, group));
  }
  return worst;
}
