/** Tables of how many times as fast some backends are as the best rival of each case. */
import { namesFrom } from "../../src/backends/catalogue.js";
import type { TextTable } from "../../src/report/text/table.js";
import { figure } from "../../src/results/figures.js";
import { caseLabel, distinct, groupBy, isTimed } from "../../src/results/keys.js";
import { fastestOf, isBatch } from "../../src/results/ranking.js";
import { type Ratio, ratioOf, relationOf } from "../../src/results/ratio.js";
import type { Results, TimedResult } from "../../src/results/schema.js";

/** Gives a case's row, which several cases may share, or nothing to leave the case out. */
export type RowOf = (result: TimedResult) => string | undefined | false;

const MARKS = { faster: "", slower: "", tie: "=", unsure: "?" };

const rough = (ratio: number): string =>
  ratio < 9.95 ? ratio.toPrecision(2) : figure(Math.round(ratio)).replace(".0", "");

function cellOf(ratios: Ratio[]): string {
  const values = ratios.map(({ value }) => value);
  const range = distinct([Math.min(...values), Math.max(...values)].map(rough)).join("–");
  return ratios.length === 0 ? "" : `${ratios.length === 1 ? MARKS[relationOf(ratios[0])] : ""}${range}×`;
}

/** A rival is a single call that is not among `backends` nor matmark's, unless `rival` names one. */
export function ratioTable({ results }: Results, backends: string[], rowOf: RowOf, rival?: string): TextTable {
  const isRival = ({ backend }: TimedResult): boolean =>
    rival ? backend === rival : ![...namesFrom("matmark"), ...backends].includes(backend);
  const cases = [...groupBy(results.filter(isTimed), caseLabel).values()].flatMap((field) => {
    const [rivals, row] = [field.filter((result) => isRival(result) && !isBatch(result)), rowOf(field[0])];
    return row && rivals.length > 0 ? { row, field, best: fastestOf(rivals) } : [];
  });
  const rows = [...groupBy(cases, ({ row }) => row)].map(([row, own]) => [
    row,
    distinct(own.map(({ best }) => best.backend)).join(", "),
    ...backends.map((name) =>
      cellOf(
        own.flatMap(({ field, best }) =>
          field.flatMap((each) => (each.backend === name ? ratioOf([[best, each]]) : [])),
        ),
      ),
    ),
  ]);
  return { head: ["case", "best rival", ...backends.map((name) => `>${name}`)], rows };
}
