/** The tables that describe a run. */
import { wordingOf } from "../../results/calls.js";
import { bytesText, figure, intervalText, ratioInterval, scientific, times } from "../../results/figures.js";
import { caseLabel, groupBy, isTimed } from "../../results/keys.js";
import { isBatch, type Placings, placingOf, type Ranking } from "../../results/ranking.js";
import { isStepByStep } from "../../results/roles.js";
import type { Result, Settings, TimedResult } from "../../results/schema.js";
import { MARKS } from "./marks.js";
import type { TextTable } from "./table.js";

/** Fastest first, then batches, then those without a time. */
function inRankOrder(results: Result[], placed: Placings): Result[] {
  const kind = (result: Result): number => (isTimed(result) ? Number(isBatch(result)) : 2);
  const ratio = (result: Result): number => placed.get(result)?.ratio.value ?? 0;
  return results.toSorted((x, y) => kind(x) - kind(y) || ratio(x) - ratio(y));
}

function backendLabel(result: TimedResult, settings: Settings): string {
  const marks = [
    isBatch(result) && "throughput",
    isStepByStep(result, settings) ? MARKS["^"] : result.composed && "composed",
  ].filter(Boolean);
  return marks.length > 0 ? `${result.backend} (${marks.join(", ")})` : result.backend;
}

export function resultCells(result: Result, placed: Placings, settings: Settings): string[] {
  if (!isTimed(result)) return [result.backend, `${result.status}: ${result.reason}`];
  const { fastest, ratio, place, tiedWith, unsureOf } = placingOf(result, placed);
  const { unit } = wordingOf(settings);
  return [
    backendLabel(result, settings),
    `${place}${unsureOf.length > 0 ? " unsure" : tiedWith.length > 0 ? " tie" : ""}`,
    figure(result.medianNs / unit.ns),
    intervalText(result, unit),
    times(ratio.value),
    result === fastest ? "" : ratioInterval(ratio),
    result.verified === false ? "not verified" : result.error === undefined ? "" : scientific(result.error),
    bytesText(result),
  ];
}

export const resultHead = (settings: Settings): string[] => [
  "case",
  "backend",
  "place",
  `>${wordingOf(settings).unit.name}`,
  ">95% interval",
  ">ratio",
  ">95% interval",
  ">error",
  ">bytes",
];

/** One operation's results. The backends that do not support a case share a line. */
export function operationTable(results: Result[], placed: Placings, settings: Settings): TextTable {
  const rows = [...groupBy(results, (result) => caseLabel({ ...result, operation: "" }))].flatMap(([label, own]) => {
    const unsupported = own.filter(({ status }) => status === "unsupported").map(({ backend }) => backend);
    const lines = inRankOrder(
      own.filter(({ status }) => status !== "unsupported"),
      placed,
    ).map((result) => resultCells(result, placed, settings));
    if (unsupported.length > 0) lines.push([`unsupported: ${unsupported.join(", ")}`]);
    return lines.map((cells, at) => [at === 0 ? label : "", ...cells]);
  });
  return { head: resultHead(settings), rows };
}

export function rankingTitle({ precision, batch }: Ranking): string {
  return [precision, batch ? "batch throughput" : "one matrix a call"].filter(Boolean).join(", ");
}

export function rankingTable({ standings, cases }: Ranking): TextTable {
  return {
    head: ["backend", ">mean ratio", ">95% interval", ">first", ">second", ">cases", ""],
    rows: standings.map(({ backend, ratio, firsts, seconds, timed, faults }) => [
      backend,
      ratio === undefined ? "–" : times(ratio.value),
      ratio === undefined || ratio.low === ratio.high ? "" : ratioInterval(ratio),
      String(firsts),
      String(seconds),
      `${timed.length}/${cases}`,
      faults > 0 ? `wrong or failed in ${faults}` : timed.length < cases ? "partial" : "",
    ]),
  };
}
