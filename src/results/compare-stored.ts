/** Compares two runs that were made apart. Nothing pairs their rounds, so each side brings its own uncertainty. */
import { type Comparison, type ComparisonRow, comparisonOf, timedRow, untimedRow } from "./comparison.js";
import { distinct, isTimed, keyOf } from "./keys.js";
import { machineDifferences, methodNumber, settingDifferences } from "./machine.js";
import type { Result, Results } from "./schema.js";
import { tidy, welch } from "./statistics.js";
import { hasInterval, logRatioTerms, type TimedPair } from "./stored-ratio.js";
import { checkThreshold, FAMILY_ALPHA } from "./verdict.js";
import { judgeAgainst, yardsticksOf } from "./yardsticks.js";

export interface CompareOptions {
  /** The change, in percent, below which a case counts as the same. 5 by default. */
  threshold?: number;
  /** Fail on a slower case even though the CPU, OS or runtime differs. */
  acrossMachines?: boolean;
}

function timedRows(pairs: TimedPair[], rulers: TimedPair[], threshold: number): ComparisonRow[] {
  const termsOf = rulers.length > 0 ? judgeAgainst(rulers) : logRatioTerms;
  const judged = pairs.length - rulers.length;
  return pairs.map((pair) => {
    const { base, head } = pair;
    const isRuler = rulers.includes(pair);
    const ratio = isRuler ? { value: 1, low: 1, high: 1 } : welch(termsOf(pair), FAMILY_ALPHA / judged);
    return {
      ...timedRow(head, base.medianNs, head.medianNs, hasInterval(pair) ? ratio : ratio.value, threshold),
      ...(rulers.length > 0 && { drift: tidy(head.medianNs / base.medianNs / ratio.value, 6) }),
      ...(isRuler && { reason: "yardstick" }),
    };
  });
}

function warningsFor(sides: Record<string, Results>, machines: string[], acrossMachines: boolean): string[] {
  const settings = settingDifferences(sides.base, sides.head);
  const [before, after] = [sides.base, sides.head].map((side) => methodNumber(side.settings));
  const consequence = acrossMachines ? "" : " These timings do not fail the build unless --across-machines is given.";
  return [
    ...(machines.length > 0 ? [`Different machines: ${machines.join("; ")}.${consequence}`] : []),
    ...(before && after && before !== after
      ? [
          `Different methods of measuring: ${before} on base, ${after} on head. A change may be the method's; measure both with one version of matmark.`,
        ]
      : []),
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
  if (timed.length === 0) warnings.push("No case has a time on both sides.");
  const [baseSide, headSide] = [base, head].map(({ environment }, at) => ({ label: labels[at], environment }));
  return comparisonOf(
    {
      threshold,
      warnings,
      yardsticks: rulers.length > 0 ? distinct(rulers.map((ruler) => ruler.base.backend)) : undefined,
      base: baseSide,
      head: headSide,
      rows,
    },
    machines.length === 0 || acrossMachines,
  );
}
