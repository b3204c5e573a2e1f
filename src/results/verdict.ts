/** The one rule that turns a ratio's interval into a verdict. */
import { UsageError } from "../usage-error.js";
import type { Estimate } from "./statistics.js";

/** Worst first. */
export const VERDICTS = ["broken", "slower", "unsure", "removed", "added", "faster", "same"] as const;

export type Verdict = (typeof VERDICTS)[number];

export const DEFAULT_THRESHOLD = 5;

/** The chance that any interval of a whole comparison misses its true ratio. */
export const FAMILY_ALPHA = 0.05;

export function checkThreshold(threshold: number = DEFAULT_THRESHOLD): number {
  if (Number.isFinite(threshold) && threshold >= 0) return threshold;
  throw new UsageError(`threshold must be a percentage of 0 or more, such as 5, not ${threshold}`);
}

/** A verdict needs the whole interval on one side of the threshold, which is in percent. */
export function verdictOf({ low, high }: Estimate, threshold: number): Verdict {
  const limit = 1 + threshold / 100;
  if (low > limit) return "slower";
  if (high < 1 / limit) return "faster";
  return low >= 1 / limit && high <= limit ? "same" : "unsure";
}

/** Such as "2 slower, 1 unsure, 17 same". */
export function tallyOf(rows: { verdict: Verdict }[]): string {
  const counts = VERDICTS.map((verdict) => [rows.filter((row) => row.verdict === verdict).length, verdict] as const);
  return counts.flatMap(([count, verdict]) => (count > 0 ? `${count} ${verdict}` : [])).join(", ") || "no cases";
}
