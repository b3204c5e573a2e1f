/** Compares two runs that were made apart. Nothing pairs their rounds, so each side brings its own uncertainty. */
import { type Comparison, comparisonOf, timedRow, untimedRow } from "./comparison.js";
import { isTimed, keyOf } from "./keys.js";
import { machineDifferences, settingDifferences } from "./machine.js";
import type { Result, Results, TimedResult } from "./schema.js";
import { around, criticalT, type Estimate } from "./statistics.js";
import { checkThreshold, FAMILY_ALPHA } from "./verdict.js";

export interface CompareOptions {
  /** The change, in percent, below which a case counts as the same. 5 by default. */
  threshold?: number;
  /** Fail on a slower case even though the CPU, OS or runtime differs. */
  acrossMachines?: boolean;
}

/** Welch's interval, with each side's standard error taken back out of its stored 95% interval. */
export function ratioOf(base: TimedResult, head: TimedResult, alpha: number): Estimate | undefined {
  if (base.replicates === 1 || head.replicates === 1) return undefined;
  const [x, y] = [base, head].map(({ lowNs, highNs, replicates = Number.POSITIVE_INFINITY }) => ({
    variance: (Math.log(highNs / lowNs) / 2 / criticalT(0.05, replicates - 1)) ** 2,
    df: replicates - 1,
  }));
  const variance = x.variance + y.variance;
  const df = variance ** 2 / (x.variance ** 2 / x.df + y.variance ** 2 / y.df);
  return around(head.medianNs / base.medianNs, variance === 0 ? 0 : criticalT(alpha, df + 1e-9) * Math.sqrt(variance));
}

function warningsFor(sides: Record<string, Results>, machines: string[], acrossMachines: boolean): string[] {
  const settings = settingDifferences(sides.base, sides.head);
  const consequence = acrossMachines ? "" : " These timings do not fail the build unless --across-machines is given.";
  return [
    ...(machines.length > 0 ? [`Different machines: ${machines.join("; ")}.${consequence}`] : []),
    ...(settings.length > 0 ? [`Different settings: ${settings.join("; ")}.`] : []),
    ...Object.entries(sides).flatMap(([name, { environment, complete, results }]) => [
      ...(environment.cpu ? [] : [`The ${name} file does not name its machine; it is taken to be the other's.`]),
      ...(complete === false ? [`The ${name} run was interrupted.`] : []),
      ...(results.some((result) => isTimed(result) && result.verified === false)
        ? [`The ${name} results are not verified.`]
        : []),
    ]),
  ];
}

export function compareStored(
  base: Results,
  head: Results,
  labels: [string, string],
  options: CompareOptions,
): Comparison {
  const threshold = checkThreshold(options.threshold);
  const pairs = new Map<string, { key: Result; base?: Result; head?: Result }>();
  for (const result of base.results) pairs.set(keyOf(result), { key: result, base: result });
  for (const result of head.results)
    pairs.set(keyOf(result), { ...pairs.get(keyOf(result)), key: result, head: result });
  const timed = [...pairs.values()].filter((pair) => pair.base?.status === "ok" && pair.head?.status === "ok").length;
  const rows = [...pairs.values()].flatMap(({ key, base: before, head: after }) =>
    before?.status === "ok" && after?.status === "ok"
      ? timedRow(key, before.medianNs, after.medianNs, ratioOf(before, after, FAMILY_ALPHA / timed), threshold)
      : untimedRow(key, before, after),
  );
  const machines = machineDifferences(base, head);
  const acrossMachines = options.acrossMachines === true;
  const warnings = warningsFor({ base, head }, machines, acrossMachines);
  if (timed === 0) warnings.push("No case has a time on both sides.");
  const [baseSide, headSide] = [base, head].map(({ environment }, at) => ({ label: labels[at], environment }));
  return comparisonOf(
    { threshold, warnings, base: baseSide, head: headSide, rows },
    machines.length === 0 || acrossMachines,
  );
}
