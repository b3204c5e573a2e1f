/**
 * When to stop sampling a case. Each look at the interval is another chance of a false alarm, so looks come only
 * at fixed counts, and the error rate is divided among all cases and all looks beforehand (Bonferroni).
 */
import { type Estimate, estimate } from "./statistics.js";
import { FAMILY_ALPHA, verdictOf } from "./verdict.js";

/** Counts of process pairs. */
const LOOKS = [6, 9, 13, 19, 28, 40];

export const MIN_PAIRS = LOOKS[0];

/** `ratios` has one entry for each pair of processes. One more look is paid for: the last, when time runs out. */
export function ratioEstimate(ratios: number[], cases: number): Estimate {
  return estimate(ratios, FAMILY_ALPHA / cases / (LOOKS.length + 1));
}

export function isSettled(ratios: number[], cases: number, threshold: number): boolean {
  if (ratios.length === LOOKS.at(-1)) return true;
  return LOOKS.includes(ratios.length) && verdictOf(ratioEstimate(ratios, cases), threshold) !== "unsure";
}
