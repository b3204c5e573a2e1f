/** The ratio of two times that were measured apart, from what was stored of each. */
import { chunk, median } from "simple-statistics";
import type { TimedResult } from "./schema.js";
import { criticalT, type LogEstimate } from "./statistics.js";

export interface TimedPair {
  base: TimedResult;
  head: TimedResult;
}

export const hasInterval = ({ base, head }: TimedPair): boolean => base.replicates !== 1 && head.replicates !== 1;

/** `weight` × the time's logarithm, with its standard error taken back out of its 95% interval. */
export function logTimeOf(result: TimedResult, weight: number): LogEstimate {
  const { medianNs, lowNs, highNs, replicates = Number.POSITIVE_INFINITY } = result;
  const standardError = Math.log(highNs / lowNs) / 2 / criticalT(0.05, replicates - 1);
  return { value: weight * Math.log(medianNs), variance: (weight * standardError) ** 2, df: replicates - 1 };
}

export function logRatioTerms({ base, head }: TimedPair): LogEstimate[] {
  return [logTimeOf(head, 1), logTimeOf(base, -1)];
}

/** Times that were measured apart are taken to differ by chance by up to this factor. Hosted runners show 1.5. */
export const CHANCE_FACTOR = 2;

/** The time that each of its processes or repetitions gave, if the result holds them. */
function measurementsOf({ roundsNs, replicates = 0, medianNs }: TimedResult): number[] {
  const each = roundsNs.length / replicates;
  if (replicates === 1) return [medianNs];
  return each > 0 && Number.isInteger(each) ? chunk(roundsNs, each).map(median) : [];
}

/** The least that head ÷ base can be, however few the measurements: head's fastest ÷ base's slowest, less chance. */
export function leastRatio({ base, head }: TimedPair): number {
  const [before, after] = [base, head].map(measurementsOf).map((each) => each.toSorted((x, y) => x - y));
  return before.length > 0 && after.length > 0 ? after[0] / before[before.length - 1] / CHANCE_FACTOR : 0;
}
