/** Compares two runs that were made apart. Nothing pairs their rounds, so each side brings its own uncertainty. */
import { UsageError } from "../usage-error.js";
import { callsOf } from "./calls.js";
import {
  type Comparison,
  type ComparisonRow,
  comparisonOf,
  timedRow,
  untimedRow,
  withTaskFindings,
} from "./comparison.js";
import { distinct, isImported, isTask, isTimed, keyOf } from "./keys.js";
import { machineDifferences, methodNumber, patchDifferences, settingDifferences } from "./machine.js";
import type { Result, Results } from "./schema.js";
import { around, tidy, welch } from "./statistics.js";
import { CHANCE_FACTOR, hasInterval, leastRatio, logRatioTerms, type TimedPair } from "./stored-ratio.js";
import { checkThreshold, FAMILY_ALPHA } from "./verdict.js";
import { judgeAgainst, yardsticksOf } from "./yardsticks.js";

export interface CompareOptions {
  /** The change, in percent, below which a case counts as the same. 5 by default. */
  threshold?: number;
  /** Fail on a slower case even though the CPU, OS or runtime differs. */
  acrossMachines?: boolean;
  /** Pass even though no case has a time on both sides. */
  allowEmpty?: boolean;
}

const ONCE = "a side was measured only once, so there is no interval";

function timedRows(pairs: TimedPair[], rulers: TimedPair[], threshold: number): ComparisonRow[] {
  const termsOf = rulers.length > 0 ? judgeAgainst(rulers) : logRatioTerms;
  const judged = pairs.length - rulers.length;
  return pairs.map((pair) => {
    const { base, head } = pair;
    const isRuler = rulers.includes(pair);
    const ratio = isRuler ? { value: 1, low: 1, high: 1 } : welch(termsOf(pair), FAMILY_ALPHA / judged);
    const drift = head.medianNs / base.medianNs / ratio.value;
    const interval = hasInterval(pair) ? ratio : around(ratio.value, Math.log(CHANCE_FACTOR));
    // Two or three measurements can give an interval so wide that it says less than one measurement does.
    const least = Math.min(ratio.value, leastRatio(pair) / drift);
    const range = least > Math.max(1, interval.low) ? { ...interval, low: least } : interval;
    const row = {
      ...timedRow(head, base.medianNs, head.medianNs, range, threshold),
      ...(!hasInterval(pair) && { low: null, high: null, reason: ONCE }),
      ...(rulers.length > 0 && { drift: tidy(drift, 6) }),
      ...(isRuler && { reason: "yardstick" }),
    };
    return withTaskFindings(row, base, head);
  });
}

function onceWarning(pairs: TimedPair[]): string {
  const once = pairs
    .flatMap(({ base, head }) => [base, head])
    .find((each) => each.replicates === 1 && isImported(each));
  const remedy = !once
    ? "let the run finish"
    : isTask(once)
      ? 'time the bench file with "matmark regress --bench"'
      : "run Google Benchmark with --benchmark_repetitions=9";
  return `A case that was measured once is slower only beyond ${CHANCE_FACTOR}× and the threshold. To tell smaller changes, ${remedy}.`;
}

function warningsFor(sides: Record<string, Results>, machines: string[], acrossMachines: boolean): string[] {
  const settings = settingDifferences(sides.base, sides.head);
  const patches = machines.length > 0 ? [] : patchDifferences(sides.base.environment, sides.head.environment);
  const [before, after] = [sides.base, sides.head].map((side) => methodNumber(side.settings));
  const consequence = acrossMachines ? "" : " These timings do not fail the build unless --across-machines is given.";
  return [
    ...(machines.length > 0 ? [`Different machines: ${machines.join("; ")}.${consequence}`] : []),
    ...(patches.length > 0 ? [`Taken for one machine, though its patches differ: ${patches.join("; ")}.`] : []),
    ...(before && after && before !== after
      ? [
          `Different methods of measuring: ${before} on base, ${after} on head. A change may be the method's; measure both with one version of matmark.`,
        ]
      : []),
    ...(settings.length > 0 ? [`Different settings: ${settings.join("; ")}.`] : []),
    ...Object.entries(sides).flatMap(([name, { environment, complete, results }]) => [
      ...(environment.cpu ? [] : [`The ${name} file does not name its machine; it is taken to be the other's.`]),
      ...(complete === false ? [`The ${name} run was interrupted.`] : []),
      ...(results.some((result) => isTimed(result) && isImported(result))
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
  const [calls, headCalls] = [base, head].map(({ settings }) => callsOf(settings));
  if (calls !== headCalls)
    throw new UsageError(
      `base was timed with --calls ${calls} and head with --calls ${headCalls}; time both in one way`,
    );
  const pairs = new Map<string, { key: Result; base?: Result; head?: Result }>();
  for (const result of base.results) pairs.set(keyOf(result), { key: result, base: result });
  for (const result of head.results)
    pairs.set(keyOf(result), { ...pairs.get(keyOf(result)), key: result, head: result });
  const timed: TimedPair[] = [];
  const untimed: ComparisonRow[] = [];
  for (const { key, base: before, head: after } of pairs.values()) {
    if (before?.status === "ok" && after?.status === "ok") timed.push({ base: before, head: after });
    else untimed.push(...untimedRow(key, before, after));
  }
  const yardsticks = yardsticksOf(base, head);
  const rulers = timed.filter((pair) => yardsticks.includes(pair.base.backend) && hasInterval(pair));
  const rows = [...timedRows(timed, rulers, threshold), ...untimed];
  const machines = machineDifferences(base.environment, head.environment);
  const acrossMachines = options.acrossMachines === true;
  const warnings = warningsFor({ base, head }, machines, acrossMachines);
  if (rows.some(({ verdict, reason }) => verdict === "unsure" && reason === ONCE)) warnings.push(onceWarning(timed));
  const [baseSide, headSide] = [base, head].map(({ environment }, at) => ({ label: labels[at], environment }));
  return comparisonOf(
    {
      calls,
      threshold,
      warnings,
      yardsticks: rulers.length > 0 ? distinct(rulers.map((ruler) => ruler.base.backend)) : undefined,
      base: baseSide,
      head: headSide,
      rows,
    },
    {
      fixed: rulers.map((ruler) => ruler.head),
      isShard: base.settings.shard !== undefined && head.settings.shard !== undefined,
      allowEmpty: options.allowEmpty,
      machinesDiffer: machines.length > 0 && !acrossMachines,
    },
  );
}
