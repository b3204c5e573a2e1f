/**
 * Tells a busy machine from slower code. A published library at one version is the same code in both runs, and was
 * timed in the same rounds as the others, so whatever happened to its time is the machine's doing.
 */
import { mean, sampleVariance, sum } from "simple-statistics";
import { LIBRARY_NAMES } from "../backends/catalogue.js";
import { caseLabel, groupBy } from "./keys.js";
import { methodNumber, withoutPatches } from "./machine.js";
import { pairedLogRatios } from "./ratio.js";
import type { Results, TimedResult } from "./schema.js";
import type { LogEstimate } from "./statistics.js";
import { logRatioTerms, logTimeOf, type TimedPair } from "./stored-ratio.js";

/** Under another engine the same source is other code, and another method may call a library in another way. */
export function yardsticksOf(base: Results, head: Results): string[] {
  const [before, after] = [base.environment, head.environment].map(withoutPatches);
  if (before.runtime !== after.runtime || before.runtimeVersion !== after.runtimeVersion) return [];
  if (before.compilerFlags !== after.compilerFlags) return [];
  if (methodNumber(base.settings) !== methodNumber(head.settings)) return [];
  return LIBRARY_NAMES.filter(
    (name) =>
      before.libraries?.[name] !== undefined &&
      before.libraries[name] === after.libraries?.[name] &&
      // A user's file may take the name.
      [base, head].every(({ settings }) => settings.backend?.includes(name) ?? true),
  );
}

/** The logarithm of a result's time ÷ the geometric mean of the rulers', round by round where the rounds allow. */
function logTimeAgainst(result: TimedResult, rulers: TimedResult[]): LogEstimate[] {
  const logs = pairedLogRatios(result, rulers);
  if (logs === undefined) return [logTimeOf(result, 1), ...rulers.map((ruler) => logTimeOf(ruler, -1 / rulers.length))];
  return [{ value: mean(logs), variance: sampleVariance(logs) / logs.length, df: logs.length - 1 }];
}

const logRatioOf = ({ base, head }: TimedPair): number => Math.log(head.medianNs / base.medianNs);

/** Student's factor for two or three yardsticks alone would let a doubled time pass as unsure. */
const LEAST_DF = 10;

/** How far values lie from their own group's mean, as an uncertainty about zero. */
function scatterWithin(groups: number[][]): LogEstimate {
  const several = groups.filter(({ length }) => length > 1);
  const df = sum(several.map(({ length }) => length - 1));
  const squares = sum(several.map((group) => sampleVariance(group) * (group.length - 1)));
  return { value: 0, variance: df > 0 ? squares / df : 0, df: Math.max(df, LEAST_DF) };
}

/**
 * Gives the terms that add up to a pair's log ratio with the machine's part taken out. Load slows some code more
 * than other, so the yardsticks' disagreement with each other counts as uncertainty.
 */
export function judgeAgainst(rulers: TimedPair[]): (pair: TimedPair) => LogEstimate[] {
  const byCase = groupBy(rulers, ({ base }) => caseLabel(base));
  const withinCase = scatterWithin([...byCase.values()].map((own) => own.map(logRatioOf)));
  const overRun = { ...scatterWithin([rulers.map(logRatioOf)]), value: -mean(rulers.map(logRatioOf)) };
  return ({ base, head }) => {
    const own = byCase.get(caseLabel(base));
    if (own === undefined) return [...logRatioTerms({ base, head }), overRun];
    const before = logTimeAgainst(
      base,
      own.map((ruler) => ruler.base),
    );
    const after = logTimeAgainst(
      head,
      own.map((ruler) => ruler.head),
    );
    return [...after, ...before.map((term) => ({ ...term, value: -term.value })), withinCase];
  };
}
