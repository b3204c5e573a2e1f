/** Prints matmark's backends against each case's best rival in a stored run, as the README and docs/speed.md give them. */

import { namesFrom } from "../src/backends/catalogue.js";
import { readResults } from "../src/formats/read/results-file.js";
import { markdownTable } from "../src/report/text/table.js";
import { figure, times } from "../src/results/figures.js";
import { caseLabel, distinct, groupBy, isTimed } from "../src/results/keys.js";
import { fastestOf, isBatch } from "../src/results/ranking.js";
import { type Ratio, ratioOf, relationOf } from "../src/results/ratio.js";
import type { TimedResult } from "../src/results/schema.js";

const MARKS = { faster: "", slower: "", tie: " tie", unsure: " unsure" };

const { results } = readResults(process.argv[2] ?? "results/reference", {}, console.error);

interface Row {
  first: TimedResult;
  rival: string | undefined;
  /** `other`'s time ÷ `own`'s; by default the best rival's. */
  ratio(own: string, other?: string): Ratio | undefined;
}

const rows = [...groupBy(results.filter(isTimed), caseLabel).values()].map((field): Row => {
  const rivals = field.filter((result) => !namesFrom("matmark").includes(result.backend) && !isBatch(result));
  const rival = rivals.length > 0 ? fastestOf(rivals).backend : undefined;
  return {
    first: field[0],
    rival,
    ratio(own, other = rival) {
      const [ours, theirs] = [own, other].map((name) => field.find(({ backend }) => backend === name));
      return ours && theirs && ratioOf([[theirs, ours]]);
    },
  };
});

const WAYS = ["fixed-js", "fixed-simd", "fused", "naive", "baseline", "fixed-batch", "fused-batch", "eigen-native"];

const COLUMNS = [...WAYS.map((own) => [own]), ["fixed-batch", "eigen-native"]].filter(([own, other]) =>
  rows.some((row) => row.ratio(own, other)),
);

/** A row for each group of cases: one ratio, or the range of several. */
function printTable(labelOf: (result: TimedResult) => string): void {
  const cell = (ratios: Ratio[]): string => {
    const values = ratios.map(({ value }) => value);
    if (ratios.length > 1) return `${figure(Math.min(...values))}–${times(Math.max(...values))}`;
    return ratios.length > 0 ? `${times(values[0])}${MARKS[relationOf(ratios[0])]}` : "";
  };
  const lines = [...groupBy(rows, ({ first }) => labelOf(first))].map(([label, own]) => [
    label,
    distinct(own.flatMap(({ rival }) => rival ?? [])).join(", ") || "none",
    ...COLUMNS.map(([ours, other]) => cell(own.flatMap((row) => row.ratio(ours, other) ?? []))),
  ]);
  const head = ["case", "best rival", ...COLUMNS.map((names) => `>${names.toReversed().join(" ÷ ")}`)];
  console.log(`${markdownTable({ head, rows: lines })}\n`);
}

printTable(caseLabel);
// The headline, for the core suite.
if (results.some(({ operation }) => operation === "gemm")) {
  printTable(({ operation, shape, precision }) => {
    const kind = operation.startsWith("inversion") ? "inverses" : "products";
    return `${shape === "4x4" ? "4×4" : "6×6 to 8×8"} ${kind}, ${precision}`;
  });
}
