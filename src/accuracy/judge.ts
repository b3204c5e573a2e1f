/** Judges one answer to one hard matrix. */
import type { Precision } from "../backends/backend.js";
import { inUnits } from "../benchmarks/random.js";
import type { Response } from "../measure/protocol.js";
import { type Answer, errorOf } from "../reference/answer.js";
import { answerOf, conditionNumber, exactOf, invert } from "../reference/exact.js";
import { EPSILON, entryAt, largestMagnitude, type NumberGrid } from "../reference/matrix.js";
import type { Kind } from "./kinds.js";

/** From best to worst. "flagged" is an answer that shows its own trouble, by NaN, infinity or huge entries. */
export const OUTCOMES = ["accurate", "refused", "flagged", "wrong", "hung"] as const;

export interface Judgement {
  outcome: (typeof OUTCOMES)[number];
  pass: boolean;
  /** The relative error, where there is an inverse and the answer is finite. */
  error?: number;
}

export interface Problem {
  matrix: NumberGrid;
  judge(response: Response): Judgement;
}

/** ‖A‖·‖X‖ of at least this share of 1/ε tells any careful caller that X is not to be believed. */
const VISIBLY_HUGE = 1e-3;

function withoutInverse(matrix: NumberGrid, precision: Precision, response: Response): Judgement {
  if ("refusal" in response) return { outcome: "refused", pass: true };
  const size = largestMagnitude(response.values.map(Number)) * largestMagnitude(matrix.values.filter(Number.isFinite));
  return size * EPSILON[precision] < VISIBLY_HUGE
    ? { outcome: "wrong", pass: false }
    : { outcome: "flagged", pass: true };
}

/** The exact answer and κ; for a scaled kind, both as if the matrix had a unit diagonal. */
function referenceFor(
  kind: Kind,
  matrix: NumberGrid,
): { answer: Omit<Answer, "tolerance">; condition: number } | undefined {
  const exact = kind.expects === "no inverse" ? null : invert(exactOf(matrix));
  if (exact === null) return undefined;
  const answer = answerOf(exact);
  const inverse = { ...matrix, values: answer.values };
  if (!kind.scaled) return { answer, condition: conditionNumber(matrix, inverse) };
  const units = Array.from({ length: matrix.rows }, (_, i) => Math.sqrt(entryAt(matrix, i, i)));
  const unitless = inUnits(inverse, units);
  const largest = largestMagnitude(unitless.values);
  return {
    answer: { ...answer, scales: units.flatMap((first) => units.map((second) => largest / (first * second))) },
    condition: conditionNumber(
      inUnits(
        matrix,
        units.map((unit) => 1 / unit),
      ),
      unitless,
    ),
  };
}

/** An inverse is accurate if its relative error is at most 8·n·ε·κ. */
export function problemOf(kind: Kind, matrix: NumberGrid, precision: Precision): Problem {
  const reference = referenceFor(kind, matrix);
  if (reference === undefined) return { matrix, judge: (response) => withoutInverse(matrix, precision, response) };
  const bound = 8 * matrix.rows * EPSILON[precision] * reference.condition;
  // Where the bound promises no digit at all, the matrix is as good as singular.
  const mayDecline = kind.expects === "either" || bound >= 1;
  return {
    matrix,
    judge(response) {
      if ("refusal" in response) return { outcome: "refused", pass: mayDecline };
      const error = errorOf(response.values.map(Number), reference.answer);
      if (!Number.isFinite(error)) return { outcome: "flagged", pass: mayDecline };
      if (error >= 1 && bound >= 1) return { ...withoutInverse(matrix, precision, response), error };
      return { outcome: error <= bound ? "accurate" : "wrong", pass: error <= bound, error };
    },
  };
}

/** The worst of several: a failure before any pass, with the largest error of them all. */
export function worstOf(judgements: Judgement[]): Judgement {
  const rank = ({ outcome, pass }: Judgement): number => OUTCOMES.indexOf(outcome) + (pass ? 0 : OUTCOMES.length);
  const { outcome, pass } = judgements.reduce((worst, next) => (rank(next) > rank(worst) ? next : worst));
  const errors = judgements.flatMap(({ error }) => error ?? []);
  return { outcome, pass, ...(errors.length > 0 && { error: Number(Math.max(...errors).toPrecision(3)) }) };
}
