/** A run on one screen: a row for each case and a column for each backend. */

import { joined } from "../../lists.js";
import { figure, hasUnsettledTime } from "../../results/figures.js";
import { caseLabel, groupBy, isTimed } from "../../results/keys.js";
import { backendsIn, isBatch, type Placings, placingOf } from "../../results/ranking.js";
import { TIE_PERCENT } from "../../results/ratio.js";
import type { Result, TimedResult } from "../../results/schema.js";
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

const MARKS = {
  "*": "fastest",
  "=": `ties with it (within ${TIE_PERCENT}%)`,
  "?": "unsure against it",
  "~": "unsettled",
  "–": "unsupported",
};

function marked(result: TimedResult, placed: Placings): string {
  const { fastest, tiedWith, unsureOf } = placingOf(result, placed);
  const mark = result === fastest ? "*" : tiedWith.includes(fastest) ? "=" : unsureOf.includes(fastest) ? "?" : "";
  return `${mark}${hasUnsettledTime(result) ? "~" : ""}${figure(result.medianNs)}`;
}

/** With the key to the marks that it uses. */
export function timeGrid(results: Result[], placed: Placings): { table: TextTable; key: string[] } {
  const table = gridOf("ns per matrix", results, (result) => marked(result, placed));
  const cells = table.rows.flatMap((row) => row.slice(1)).join();
  const marks = Object.entries(MARKS).flatMap(([mark, meaning]) => (cells.includes(mark) ? `${mark} ${meaning}` : []));
  const batches = backendsIn(results.filter(isBatch));
  const throughput = `Throughput, at many matrices a call, is ranked apart: ${joined(batches)}.`;
  return { table, key: [marks.join("  "), batches.length > 0 ? throughput : ""].filter(Boolean) };
}
