/** Base against head, case by case. */
import { counted } from "./figures.js";
import { type Key, keyLabel } from "./keys.js";
import type { Environment } from "./schema.js";
import { type Estimate, tidy } from "./statistics.js";
import { VERDICTS, type Verdict, verdictOf } from "./verdict.js";

export interface ComparisonRow extends Key {
  /** Head time ÷ base time, and its interval. `null` unless both sides have what that needs. */
  ratio: number | null;
  low: number | null;
  high: number | null;
  verdict: Verdict;
  baseNs?: number;
  headNs?: number;
  /** How much longer the yardsticks took on head, which has been divided out of the ratio. */
  drift?: number;
  /** How many pairs of processes `regress` timed. */
  pairs?: number;
  reason?: string;
}

export interface Side {
  label: string;
  environment: Environment;
}

export interface Comparison {
  format: "matmark-comparison";
  version: 1;
  /** In percent. */
  threshold: number;
  /** Whether a build should go on: nothing is broken, and nothing that counts is slower. */
  passed: boolean;
  /** What makes the two sides hard to compare. */
  warnings: string[];
  /** The backends by which the machine's speed was judged on each side, if any. */
  yardsticks?: string[];
  base: Side;
  head: Side;
  /** Worst first. */
  rows: ComparisonRow[];
}

/** One side of a case; `undefined` where that side does not have the case at all. */
export type Outcome =
  { status: "ok"; medianNs: number } | { status: "unsupported" | "wrong" | "failed"; reason: string } | undefined;

const keyFields = ({ operation, shape, precision, backend }: Key): Key => ({ operation, shape, precision, backend });
const timeOf = (outcome: Outcome): number | undefined => (outcome?.status === "ok" ? outcome.medianNs : undefined);

/** The row for a case that lacks a time on either side; none if neither side supports it. */
export function untimedRow(key: Key, base: Outcome, head: Outcome): ComparisonRow[] {
  const row = (verdict: Verdict, reason?: string): ComparisonRow[] => [
    {
      ...keyFields(key),
      ratio: null,
      low: null,
      high: null,
      verdict,
      baseNs: timeOf(base),
      headNs: timeOf(head),
      reason,
    },
  ];
  const before = base && base.status !== "ok" ? `${base.status} on base` : undefined;
  if (head?.status === "ok") return row("added", before);
  if (head && head.status !== "unsupported" && (base?.status === "wrong" || base?.status === "failed")) {
    return row("same", `${head.status}: ${head.reason} (${before} too)`);
  }
  if (head && (head.status !== "unsupported" || base?.status === "ok")) {
    return row("broken", `${head.status}: ${head.reason}${before ? ` (${before})` : ""}`);
  }
  return base === undefined || base.status === "unsupported" ? [] : row("removed", before);
}

/** `ratio` is a bare number where there is no interval. */
export function timedRow(
  key: Key,
  baseNs: number,
  headNs: number,
  ratio: Estimate | number,
  threshold: number,
): ComparisonRow {
  const times = { baseNs, headNs };
  if (typeof ratio === "number") {
    const reason = "a side was measured only once, so there is no interval";
    return {
      ...keyFields(key),
      ratio: tidy(ratio, 6),
      low: null,
      high: null,
      verdict: "unsure",
      ...times,
      reason,
    };
  }
  const [value, low, high] = [ratio.value, ratio.low, ratio.high].map((bound) => tidy(Math.min(bound, 1e300), 6));
  return { ...keyFields(key), ratio: value, low, high, verdict: verdictOf({ value, low, high }, threshold), ...times };
}

/** With `timingsCount` false, only a broken case fails the build. */
export function comparisonOf(
  parts: Pick<Comparison, "threshold" | "warnings" | "yardsticks" | "base" | "head" | "rows">,
  timingsCount: boolean,
): Comparison {
  const { threshold, yardsticks, base, head } = parts;
  const stillFaulty = parts.rows.filter(({ verdict, ratio }) => verdict === "same" && ratio === null);
  const warnings = [...parts.warnings];
  if (stillFaulty.length > 0) {
    warnings.push(
      `Wrong or failed on both sides, which is no regression: ${counted(stillFaulty.length, "case")}, such as ${keyLabel(stillFaulty[0])}.`,
    );
  }
  const rows = parts.rows.toSorted(
    (x, y) => VERDICTS.indexOf(x.verdict) - VERDICTS.indexOf(y.verdict) || (y.ratio ?? 0) - (x.ratio ?? 0),
  );
  const passed = !rows.some(({ verdict }) => verdict === "broken" || (timingsCount && verdict === "slower"));
  return { format: "matmark-comparison", version: 1, threshold, passed, warnings, yardsticks, base, head, rows };
}

/** Such as "2 slower, 1 unsure, 17 same". */
export function tallyOf({ rows }: Comparison): string {
  const counts = VERDICTS.map((verdict) => [rows.filter((row) => row.verdict === verdict).length, verdict] as const);
  return counts.flatMap(([count, verdict]) => (count > 0 ? `${count} ${verdict}` : [])).join(", ") || "no cases";
}
