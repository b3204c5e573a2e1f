/** The ratio of two backends' times in one run, and whether it tells them apart. */
import { chunk, mean, median } from "simple-statistics";
import { isImported } from "./keys.js";
import type { TimedResult } from "./schema.js";
import { type Estimate, estimate, welch } from "./statistics.js";
import { logTimeOf } from "./stored-ratio.js";
import { verdictOf } from "./verdict.js";

/** With its 95% interval. */
export interface Ratio extends Estimate {
  /** One side was measured once, so `low` and `high` come from the ranges of the two and are no interval. */
  once?: boolean;
}

export type Pair = [result: TimedResult, reference: TimedResult];

/**
 * A tie is a ratio known to be within this of 1. Two copies of one backend differ by a few percent, since each process
 * gets its own code and memory layout.
 */
export const TIE_PERCENT = 5;

const logRounds = new WeakMap<TimedResult, number[][] | undefined>();

/** Process by process. None unless the result has all its rounds, the same number from each of several processes. */
function logRoundsOf(result: TimedResult): number[][] | undefined {
  if (!logRounds.has(result)) {
    const { roundsNs, extraRoundsNs = [], replicates = 1, medianNs } = result;
    const each = roundsNs.length / replicates;
    const isWhole =
      replicates > 1 &&
      each > 0 &&
      Number.isInteger(each) &&
      extraRoundsNs.length % each === 0 &&
      Math.abs(median(roundsNs) / medianNs - 1) < 1e-6;
    logRounds.set(result, isWhole ? chunk([...roundsNs, ...extraRoundsNs].map(Math.log), each) : undefined);
  }
  return logRounds.get(result);
}

/**
 * For each process that all took part in, the median of log(time ÷ the references' geometric mean) over its rounds.
 * Round i of every backend was taken at nearly the same moment, so the machine's drift cancels. None if the rounds do
 * not match one to one.
 */
export function pairedLogRatios(result: TimedResult, references: TimedResult[]): number[] | undefined {
  const own = logRoundsOf(result);
  const theirs = references.flatMap((reference) => {
    const logs = logRoundsOf(reference);
    return logs && reference.replicates === result.replicates && logs[0].length === own?.[0].length ? [logs] : [];
  });
  if (own === undefined || theirs.length < references.length) return undefined;
  return own
    .slice(0, Math.min(...theirs.map(({ length }) => length)))
    .map((rounds, process) =>
      median(rounds.map((log, round) => log - mean(theirs.map((logs) => logs[process][round])))),
    );
}

function unpairedRatio([result, reference]: Pair): Ratio {
  const value = result.medianNs / reference.medianNs;
  if (result === reference) return { value, low: value, high: value };
  if (result.replicates === 1 || reference.replicates === 1) {
    return { value, low: result.lowNs / reference.highNs, high: result.highNs / reference.lowNs, once: true };
  }
  return { ...welch([logTimeOf(result, 1), logTimeOf(reference, -1)], 0.05), value };
}

/** The geometric mean of each result's time ÷ its reference's. */
export function ratioOf(pairs: Pair[]): Ratio {
  // Another tool's repetitions were not taken in turn.
  const logs = pairs.map(([result, reference]) =>
    isImported(result) ? [] : (pairedLogRatios(result, [reference]) ?? []),
  );
  const processes = Math.min(...logs.map(({ length }) => length));
  if (processes > 0 && pairs.every(([{ replicates }]) => replicates === pairs[0][0].replicates)) {
    // One process runs all of a backend's cases, so its luck is in each of them: the cases are averaged within it.
    return estimate(
      Array.from({ length: processes }, (_, process) => Math.exp(mean(logs.map((each) => each[process])))),
      0.05,
    );
  }
  if (pairs.length === 1) return unpairedRatio(pairs[0]);
  // For the same reason, their errors are not taken to cancel.
  const ratios = pairs.map((pair) => ratioOf([pair]));
  const [value, low, high] = (["value", "low", "high"] as const).map((end) =>
    Math.exp(mean(ratios.map((ratio) => Math.log(ratio[end])))),
  );
  return { value, low, high, once: ratios.some(({ once }) => once) };
}

export function inverted({ value, low, high, once }: Ratio): Ratio {
  return { value: 1 / value, low: 1 / high, high: 1 / low, once };
}

/** How a result stands against its reference. */
export type Relation = "faster" | "slower" | "tie" | "unsure";

export function relationOf(ratio: Ratio): Relation {
  if (verdictOf(ratio, TIE_PERCENT) === "same") return "tie";
  return ratio.low > 1 ? "slower" : ratio.high < 1 ? "faster" : "unsure";
}
