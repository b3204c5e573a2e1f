/** The tables that describe a run. */
import { figure, hasUnsettledTime, intervalText, scientific, times } from "../../results/figures.js";
import { caseLabel, distinct, groupBy, isTimed } from "../../results/keys.js";
import { cpuCaveats } from "../../results/machine.js";
import { isBatch, type Placing, type Ranking } from "../../results/ranking.js";
import type { Result, Results, TimedResult } from "../../results/schema.js";
import type { TextTable } from "./table.js";

/** Fastest first, then batches, then those without a time. */
export function inRankOrder(results: Result[]): Result[] {
  const kind = (result: Result): number => (isTimed(result) ? Number(isBatch(result)) : 2);
  return results.toSorted((x, y) => kind(x) - kind(y) || (isTimed(x) && isTimed(y) ? x.medianNs - y.medianNs : 0));
}

function backendLabel(result: TimedResult): string {
  const marks = [isBatch(result) && "throughput", result.composed && "composed"].filter(Boolean);
  return marks.length > 0 ? `${result.backend} (${marks.join(", ")})` : result.backend;
}

export function resultCells(result: Result, placed: Map<Result, Placing>): string[] {
  if (!isTimed(result)) return [result.backend, `${result.status}: ${result.reason}`];
  return [
    backendLabel(result),
    figure(result.medianNs),
    intervalText(result),
    times(placed.get(result)?.ratio ?? 1),
    result.verified === false ? "not verified" : result.error === undefined ? "" : scientific(result.error),
  ];
}

export const RESULT_HEAD = ["case", "backend", ">ns", ">95% interval", ">÷ fastest", ">error"];

/** One operation's results. The backends that do not support a case share a line. */
export function operationTable(results: Result[], placed: Map<Result, Placing>): TextTable {
  const rows = [...groupBy(results, (result) => caseLabel({ ...result, operation: "" }))].flatMap(([label, own]) => {
    const unsupported = own.filter(({ status }) => status === "unsupported").map(({ backend }) => backend);
    const lines = inRankOrder(own.filter(({ status }) => status !== "unsupported")).map((result) =>
      resultCells(result, placed),
    );
    if (unsupported.length > 0) lines.push([`unsupported: ${unsupported.join(", ")}`]);
    return lines.map((cells, at) => [at === 0 ? label : "", ...cells]);
  });
  return { head: RESULT_HEAD, rows };
}

export function rankingTitle({ precision, batch }: Ranking): string {
  return [precision, batch ? "batch throughput" : "one matrix a call"].filter(Boolean).join(", ");
}

export function rankingTable({ standings, cases }: Ranking): TextTable {
  return {
    head: ["backend", ">mean ratio", ">first", ">second", ">cases", ""],
    rows: standings.map(({ backend, ratio, firsts, seconds, covered, faults }) => [
      backend,
      ratio === undefined ? "–" : times(ratio),
      String(firsts),
      String(seconds),
      `${covered}/${cases}`,
      faults > 0 ? `wrong or failed in ${faults}` : covered < cases ? "partial" : "",
    ]),
  };
}

export const RANKING_NOTE =
  "The mean ratio is the geometric mean of time ÷ each case's fastest single call. Backends are ranked by cases covered first, so skipping hard cases wins nothing.";

/** Which backends had an advantage, or a handicap, in how they ran the formulas. */
function mannerNotes(results: TimedResult[]): string[] {
  const fused = distinct(results.filter((result) => result.fused).map(({ backend }) => backend));
  const composed = [
    ...groupBy(
      results.filter((result) => result.composed),
      ({ backend }) => backend,
    ),
  ].map(([backend, own]) => {
    const parts = distinct(own.flatMap((result) => result.composed?.split("; ") ?? []));
    return `Composed for ${backend}, in ${distinct(own.map(({ operation }) => operation)).join(", ")}: ${parts.join("; ")}.`;
  });
  const structure = `${fused.join(" and ")} ${fused.length > 1 ? "compile each formula and use" : "compiles each formula and uses"} its declared structure (zeros, ones and symmetry); any other backend works step by step on whole matrices.`;
  return [...(fused.length > 0 ? [structure] : []), ...composed];
}

/** What a reader must know before trusting the figures. */
export function caveatsOf({ complete, environment, settings, results }: Results): string[] {
  const unverified = results.some((result) => isTimed(result) && result.verified === false);
  return [
    complete === false &&
      "The run was interrupted: cases may be missing, and some rest on fewer processes than planned.",
    ...(settings.leftOut ?? []),
    ...mannerNotes(results.filter(isTimed)),
    ...cpuCaveats(environment),
    settings.quick === true && "This was a quick run, with wide intervals.",
    results.filter(isTimed).some(hasUnsettledTime) &&
      `An unsettled time may be off by more than a factor of two; measure again on a quiet machine${settings.quick ? ", without --quick" : ""}.`,
    unverified && "Imported times are not verified: nothing checked the answers behind them.",
  ].filter((caveat) => caveat !== false);
}
