/** The ratio of two backends' times in one run, and whether it tells them apart. */
import { chunk, mean, median } from "simple-statistics";
import type { TimedResult } from "./schema.js";
import { type Estimate, estimate, tidy, welch } from "./statistics.js";
import { logTimeOf } from "./stored-ratio.js";

/** With its 95% interval. */
export interface Ratio extends Estimate {
  /** One side was measured once, so `low` and `high` come from the ranges of the two and are no interval. */
  once?: boolean;
}

export type Pair = [result: TimedResult, reference: TimedResult];

/** Two copies of one backend differ by up to this, settled or not: each process gets its own code and memory layout. */
export const TIE_PERCENT = 3;

const logRounds = new WeakMap<TimedResult, number[] | undefined>();

/** None unless the result has all its rounds, the same number from each of several processes. */
function logRoundsOf(result: TimedResult): number[] | undefined {
  if (!logRounds.has(result)) {
    const { roundsNs, replicates = 1, medianNs } = result;
    const isWhole =
      replicates > 1 &&
      roundsNs.length > 0 &&
      roundsNs.length % replicates === 0 &&
      tidy(median(roundsNs), 6) === tidy(medianNs, 6);
    logRounds.set(result, isWhole ? roundsNs.map(Math.log) : undefined);
  }
  return logRounds.get(result);
}

/**
 * For each process, the median of log(time ÷ the references' geometric mean) over its rounds. Round i of every backend
 * was taken at nearly the same moment, so the machine's drift cancels. None if the rounds do not match one to one.
 */
export function pairedLogRatios(result: TimedResult, references: TimedResult[]): number[] | undefined {
  const { replicates = 1 } = result;
  const own = logRoundsOf(result);
  const theirs = references.flatMap((reference) => {
    const logs = logRoundsOf(reference);
    return logs && reference.replicates === replicates && logs.length === own?.length ? [logs] : [];
  });
  if (own === undefined || theirs.length < references.length) return undefined;
  const differences = own.map((log, round) => log - mean(theirs.map((logs) => logs[round])));
  return chunk(differences, own.length / replicates).map(median);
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
    result.verified === false ? [] : (pairedLogRatios(result, [reference]) ?? []),
  );
  const [first] = logs;
  if (first.length > 0 && logs.every(({ length }) => length === first.length)) {
    // One process runs all of a backend's cases, so its luck is in each of them: the cases are averaged within it.
    return estimate(
      first.map((_, process) => Math.exp(mean(logs.map((each) => each[process])))),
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

/** A difference that is not settled, or is too small to matter. */
export function isTie({ value, low, high }: Ratio): boolean {
  return (low <= 1 && high >= 1) || Math.max(value, 1 / value) < 1 + TIE_PERCENT / 100;
}
