/** Base against head, case by case. */

import { listed } from "../lists.js";
import type { Calls } from "./calls.js";
import { type Key, keyLabel, keyOf } from "./keys.js";
import type { Environment, Result, TimedResult } from "./schema.js";
import { type Estimate, tidy } from "./statistics.js";
import { VERDICTS, type Verdict, verdictOf } from "./verdict.js";

/** A task's has its file too. */
export type RowKey = Key & Pick<Result, "benchFile">;

export interface ComparisonRow extends RowKey {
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
  /** The task returned the same numbers in every process of base, and others on head. */
  answerChanged?: boolean;
  /** The task costs no more than an empty one on head. */
  optimisedAway?: boolean;
  reason?: string;
}

export interface Side {
  label: string;
  environment: Environment;
}

export interface Comparison {
  format: "matmark-comparison";
  version: 1;
  /** What the times are for. */
  calls?: Calls;
  /** In percent. */
  threshold: number;
  /** Whether a build should go on: something was timed on both sides, nothing is broken, and nothing that counts is slower. */
  passed: boolean;
  /** Why the timings decide nothing, if they do not. */
  undecided?: string;
  /** What makes the two sides hard to compare. */
  warnings: string[];
  /** The backends by which the machine's speed was judged on each side, if any. */
  yardsticks?: string[];
  base: Side;
  head: Side;
  /** Worst first. */
  rows: ComparisonRow[];
}

/** A side that does not have the case at all. */
export interface Absence {
  status: "absent";
  reason?: string;
}

/** One side of a case. */
export type Outcome =
  | { status: "ok"; medianNs: number }
  | { status: "unsupported" | "wrong" | "failed"; reason: string }
  | Absence
  | undefined;

const ABSENT: Absence = { status: "absent" };

const keyFields = ({ operation, shape, precision, backend, benchFile }: RowKey): RowKey => ({
  operation,
  shape,
  precision,
  backend,
  ...(benchFile && { benchFile }),
});
const timeOf = (outcome: Outcome): number | undefined => (outcome?.status === "ok" ? outcome.medianNs : undefined);

/** The row for a case that lacks a time on either side; none if neither side supports it. */
export function untimedRow(key: RowKey, base: Outcome = ABSENT, head: Outcome = ABSENT): ComparisonRow[] {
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
  const before = base.status === "ok" ? undefined : base.status === "absent" ? base.reason : `${base.status} on base`;
  const isGone = base.status === "absent" || base.status === "unsupported";
  if (head.status === "ok") return row("added", before);
  if (head.status === "absent") return isGone ? [] : row("removed", head.reason ?? before);
  const after = `${head.status}: ${head.reason}`;
  if (base.status === "ok") return row("broken", after);
  if (head.status === "unsupported") return isGone ? [] : row("removed", before);
  return isGone ? row("broken", `${after}${before ? ` (${before})` : ""}`) : row("same", `${after} (${before} too)`);
}

export function timedRow(
  key: RowKey,
  baseNs: number,
  headNs: number,
  ratio: Estimate,
  threshold: number,
): ComparisonRow {
  const [value, low, high] = [ratio.value, ratio.low, ratio.high].map((bound) => tidy(Math.min(bound, 1e300), 6));
  const verdict = verdictOf({ value, low, high }, threshold);
  return { ...keyFields(key), ratio: value, low, high, verdict, baseNs, headNs };
}

type TaskFindings = Pick<TimedResult, "answer" | "optimisedAway">;

export function withTaskFindings(row: ComparisonRow, base: TaskFindings, head: TaskFindings): ComparisonRow {
  return {
    ...row,
    ...(base.answer && head.answer && base.answer !== head.answer && { answerChanged: true }),
    ...(head.optimisedAway && { optimisedAway: true }),
    // Two empty loops may differ twofold, by where they lie in memory.
    ...(base.optimisedAway && head.optimisedAway && { verdict: "same", reason: "empty on both sides" }),
  };
}

function rowWarnings(rows: ComparisonRow[]): string[] {
  const naming = (words: string, isOne: (row: ComparisonRow) => boolean | undefined): string[] =>
    rows.some(isOne) ? [`${words}: ${listed(rows.filter(isOne).map(keyLabel))}.`] : [];
  return [
    ...naming(
      "Wrong or failed on both sides, which is no regression",
      ({ verdict, ratio }) => verdict === "same" && ratio === null,
    ),
    ...naming(
      "The answer changed, from numbers that were the same in every process of base",
      (row) => row.answerChanged,
    ),
    ...naming(
      "No more than an empty task on head, so the engine may have removed the work",
      (row) => row.optimisedAway,
    ),
  ];
}

/** What decides, besides the rows, whether a comparison passes. */
export interface Gate {
  /** The cases that are the same code on both sides. They cannot vouch for any others. */
  fixed: Key[];
  isShard: boolean;
  allowEmpty?: boolean;
  /** If so, only a broken case fails the build. */
  machinesDiffer?: boolean;
}

/** Why nothing was measured, if nothing was. */
function unmeasured(rows: ComparisonRow[], fixed: Key[]): string | undefined {
  const keys = new Set(fixed.map(keyOf));
  const own = rows.filter((row) => !keys.has(keyOf(row)));
  const timed = (own.length > 0 ? own : rows).filter(({ ratio }) => ratio !== null);
  if (timed.some(({ optimisedAway, verdict }) => !optimisedAway || verdict !== "same")) return undefined;
  if (timed.length > 0) return "no task that was timed costs more than an empty one";
  return own.length > 0 && own.length < rows.length
    ? "none of your own cases was timed on both sides"
    : "no case was timed on both sides";
}

export function comparisonOf(
  parts: Pick<Comparison, "calls" | "threshold" | "warnings" | "yardsticks" | "base" | "head" | "rows">,
  { fixed, isShard, allowEmpty, machinesDiffer }: Gate,
): Comparison {
  const { calls, threshold, yardsticks, base, head } = parts;
  const warnings = [...parts.warnings, ...rowWarnings(parts.rows)];
  const rows = parts.rows.toSorted(
    (x, y) => VERDICTS.indexOf(x.verdict) - VERDICTS.indexOf(y.verdict) || (y.ratio ?? 0) - (x.ratio ?? 0),
  );
  const isEmptyShard = isShard && rows.length === 0;
  const nothing = isEmptyShard ? "this shard has no case to run" : unmeasured(rows, fixed);
  const hasRegressed = rows.some(({ verdict }) => verdict === "broken" || (verdict === "slower" && !machinesDiffer));
  const passed = !hasRegressed && (!nothing || isEmptyShard || allowEmpty === true);
  const undecided = hasRegressed ? undefined : (nothing ?? (machinesDiffer ? "the machines differ" : undefined));
  return {
    format: "matmark-comparison",
    version: 1,
    calls,
    threshold,
    passed,
    undecided,
    warnings,
    yardsticks,
    base,
    head,
    rows,
  };
}
