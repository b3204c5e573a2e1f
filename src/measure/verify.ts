/** Checks a backend's answers over the whole pool, through the very loop that is timed. */
import { EPSILON, largestMagnitude } from "../benchmarks/matrix.js";
import type { Size } from "../benchmarks/program.js";
import type { Answer, Trial } from "../benchmarks/trial.js";
import { CaseFault, FILLER, type Loop } from "./loop.js";

/** The worst entry's error relative to its scale. NaN if any entry is. */
export function errorOf(values: number[], answer: Answer): number {
  const largest = largestMagnitude(answer.values);
  return values.reduce((worst, value, at) => {
    const miss = Math.abs(value - answer.values[at] - answer.remainders[at]);
    return Math.max(worst, miss === 0 ? 0 : miss / (answer.scales?.[at] ?? largest));
  }, 0);
}

function fromColumnMajor(values: number[], { rows, cols }: Size): number[] {
  return values.map((_, at) => values[(at % cols) * rows + Math.floor(at / cols)]);
}

/** AᵀBᵀ read back transposed is B·A: what a column-major library gives for a square product of row-major values. */
function isReversedProduct(values: number[], [a, b]: number[][], n: number): boolean {
  if (a.length !== n * n || b?.length !== n * n || values.length !== n * n) return false;
  return values.every((value, at) => {
    const row = b.slice(at - (at % n), at - (at % n) + n);
    return Math.abs(value - row.reduce((total, entry, k) => total + entry * a[k * n + (at % n)], 0)) < 1e-4;
  });
}

const ROW_MAJOR = "values are row-major, both into matrix() and out of values()";

function diagnosis(trial: Trial, member: number, output: number, values: number[]): string {
  const { inputs, answers, tolerance } = trial.pool[member];
  const size = trial.program.outputs[output];
  const error = errorOf(values, answers[output]);
  if (!values.every(Number.isFinite)) return "the result holds NaN or an infinity";
  if (values.every((value) => value === FILLER)) return "out was returned without being written";
  if (errorOf(fromColumnMajor(values, size), answers[output]) <= tolerance) {
    return `the result is the transpose of the right one; ${ROW_MAJOR}`;
  }
  if (trial.program.steps[0].primitive === "multiply" && isReversedProduct(values, inputs, size.rows)) {
    return `the result is B·A, not A·B, as if each matrix were its transpose; ${ROW_MAJOR}`;
  }
  const likeF32 = trial.precision === "f64" && error > EPSILON.f32 / 64 && error < 64 * EPSILON.f32;
  return `relative error ${error.toExponential(1)} is over the limit of ${tolerance.toExponential(1)}${likeF32 ? " (f32 accuracy in f64?)" : ""}`;
}

/** Gives the worst error in the outputs that the loop last left, which are the answers for `group`. */
export function checkOutputs(loop: Loop, trial: Trial, group: number): number {
  let worst = 0;
  for (const [output, { rows, cols }] of trial.program.outputs.entries()) {
    const all = loop.output(output);
    for (const [at, member] of loop.members(group).entries()) {
      const values = all.slice(at * rows * cols, (at + 1) * rows * cols);
      const error = errorOf(values, trial.pool[member].answers[output]);
      if (!(error <= trial.pool[member].tolerance)) {
        throw new CaseFault("wrong", `input ${member + 1}: ${diagnosis(trial, member, output, values)}`);
      }
      worst = Math.max(worst, error);
    }
  }
  return worst;
}

/** The first input that no longer reads as it was given. */
function changedInput(loop: Loop, group: number): number | undefined {
  return loop.program.inputs.find(({ index }) => {
    const given = loop.given(index, group);
    return loop.held(index, group).some((value, at) => value !== given[at]);
  })?.index;
}

export function checkRoundTrip(loop: Loop, { precision }: Trial): void {
  const slot = changedInput(loop, 0);
  if (slot === undefined) return;
  const [given, held] = [loop.given(slot, 0), loop.held(slot, 0)];
  if (precision === "f64" && held.every((value, at) => value === Math.fround(given[at]))) {
    throw new CaseFault("wrong", 'matrix() rounds f64 values to f32; hold them in f64, or offer "f32" only');
  }
  const transposed = fromColumnMajor(held, loop.program.inputs[slot]).every((value, at) => value === given[at]);
  throw new CaseFault(
    "wrong",
    `values() gives ${transposed ? "the transpose of" : "other numbers than"} what matrix() was given; ${ROW_MAJOR}`,
  );
}

export function runOrRefuse(loop: Loop, passes: number, from: number, to: number): void {
  const refused = loop.run(passes, from, to);
  if (refused >= 0)
    throw new CaseFault("wrong", `${loop.program.steps[refused].primitive} returned null for a valid input`);
}

/** Gives the worst error over the pool, or throws a "wrong" fault. */
export function verify(loop: Loop, trial: Trial): number {
  const checkInputs = (group: number): void => {
    const slot = changedInput(loop, group);
    if (slot !== undefined)
      throw new CaseFault("wrong", `it changed its input (operand ${slot + 1}); write only to out`);
  };
  let worst = 0;
  for (let group = 0; group < loop.groups; group++) {
    runOrRefuse(loop, 1, group, group + 1);
    checkInputs(group);
    worst = Math.max(worst, checkOutputs(loop, trial, group));
  }
  return worst;
}
