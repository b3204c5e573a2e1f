/** A run on one screen: a row for each case and a column for each backend. */
import { wordingOf } from "../../results/calls.js";
import { figure, hasUnsettledTime } from "../../results/figures.js";
import { caseLabel, groupBy, isTimed } from "../../results/keys.js";
import { backendsIn, isBatch, type Placings, placingOf } from "../../results/ranking.js";
import { isStepByStep, roleOf } from "../../results/roles.js";
import type { Result, Results, TimedResult } from "../../results/schema.js";
import { MARKS } from "./marks.js";
import type { TextTable } from "./table.js";

/** `textOf` writes a result that has a time. */
export function gridOf(corner: string, results: Result[], textOf: (result: TimedResult) => string): TextTable {
  const backends = backendsIn(results);
  const rows = [...groupBy(results, caseLabel)].map(([label, own]) => [
    label,
    ...backends.map((backend) => {
      const result = own.find((each) => each.backend === backend);
      if (result === undefined) return "";
      return isTimed(result) ? textOf(result) : result.status === "unsupported" ? "–" : result.status;
    }),
  ]);
  return { head: [corner, ...backends.map((backend) => `>${backend}`)], rows };
}

const KEY = {
  "*": "* fastest call",
  "=": `= ${MARKS["="]} of it`,
  "?": "? unsure against it",
  "~": "~ unsettled",
  "^": `^ your formula ${MARKS["^"]}, and not a function made for it`,
  "(": "( ) batch throughput, ranked apart",
  "–": "– unsupported",
};

/** With the key to the marks that it uses. How matmark's own backends stand to each other is a detail. */
export function timeGrid(
  { results, settings }: Pick<Results, "results" | "settings">,
  placed: Placings,
  wantsDetails: boolean,
): { table: TextTable; key: string } {
  const singles = groupBy(
    results.filter(isTimed).filter((result) => !isBatch(result)),
    caseLabel,
  );
  const standing = (result: TimedResult): string => {
    const [least] = (singles.get(caseLabel(result)) ?? []).toSorted((x, y) => x.medianNs - y.medianNs);
    if (result === least) return "*";
    if (!wantsDetails && [result, least].every((each) => roleOf(each, settings) === "ours")) return "";
    // The paired ratio may even put it ahead of the one with the least time.
    const { tiedWith, beatenBy } = placingOf(result, placed);
    return tiedWith.includes(least) ? "=" : beatenBy.includes(least) ? "" : "?";
  };
  const { unit, timeOf } = wordingOf(settings);
  const table = gridOf(`${unit.name} ${timeOf}`, results, (result) => {
    const time = `${hasUnsettledTime(result) ? "~" : ""}${isStepByStep(result, settings) ? "^" : ""}${figure(result.medianNs / unit.ns)}`;
    return isBatch(result) ? `(${time})` : standing(result) + time;
  });
  const cells = table.rows.flatMap((row) => row.slice(1)).join();
  const marks = Object.entries(KEY).flatMap(([mark, meaning]) => (cells.includes(mark) ? meaning : []));
  return { table, key: marks.join("  ") };
}
