/** The ratio of two times that were measured apart, from what was stored of each. */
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
