/** One machine's runs over time, a case at a time. */

import { shortId } from "../../results/commit-names.js";
import { figure, hasUnsettledTime, intervalText } from "../../results/figures.js";
import { caseLabel, distinct, groupBy, isTask, isTimed } from "../../results/keys.js";
import { methodNumber } from "../../results/machine.js";
import type { MachineRuns, Run } from "../../results/merge.js";
import { isBatch } from "../../results/ranking.js";
import type { RunOrder } from "../../results/run-order.js";
import type { Result } from "../../results/schema.js";
import { html, htmlTable } from "../pages/html.js";
import { append } from "./dom.js";
import { addFigure, logAxis, roundNumber } from "./figure.js";
import { coloursFor } from "./theme.js";
import { type TrendPoint, trendChart } from "./trend.js";
import { inUnit, otherOperations, TIME_TITLE, TIME_UNIT, type ViewState } from "./view-state.js";

function runLabel({ environment: { commit, tags, time }, files }: Run, order: RunOrder): string {
  const name = commit && (tags?.[0] ? `${tags[0]}${commit.endsWith("-dirty") ? "-dirty" : ""}` : shortId(commit));
  return [name ?? files[0], order === "measured" && time?.slice(0, 10)].filter(Boolean).join(" ");
}

const ORDERS: Record<RunOrder, string> = {
  ancestry: "The oldest commit is on the left",
  dates: "The runs are in the order of their commits' dates, since not all their ancestry is known",
  measured:
    "The runs are ordered only by the time when they were measured, which may not be the order of their commits",
};

function pointOf(x: number, result: Result | undefined): TrendPoint {
  if (result === undefined || !isTimed(result)) return { x, y: null };
  const band = !hasUnsettledTime(result) && { low: inUnit(result.lowNs), high: inUnit(result.highNs) };
  const y = inUnit(result.medianNs);
  return { x, y, ...band, text: `${figure(y)} ${TIME_UNIT.name} (${intervalText(result, TIME_UNIT)})` };
}

/** A chart for each case of the first operation. */
export function addStoredRuns(area: HTMLElement, { label, runs, order }: MachineRuns, state: ViewState): void {
  const points = runs.flatMap(({ results }, run) => results.map((result) => ({ run, result })));
  if (runs.length < 2 || points.length === 0) return;
  const operations = distinct(points.map(({ result }) => result.operation));
  const shown = points.filter(({ result }) => result.operation === operations[0]);
  const labels = runs.map((run) => runLabel(run, order));
  const methods = distinct(runs.flatMap(({ settings }) => methodNumber(settings) ?? []));
  const grid = append(area, html`<h2>History</h2><div class="grid"></div>`);
  for (const [name, own] of groupBy(shown, ({ result }) => caseLabel(result))) {
    const isGroup = isTask(own[0].result);
    const colourOf = isGroup ? coloursFor(distinct(own.map(({ result }) => result.backend))) : state.colourOf;
    const unit = isGroup ? TIME_TITLE.replace("matrix", "call") : TIME_TITLE;
    addFigure(grid, {
      title: `${name} over ${runs.length} runs`,
      subtitle:
        methods.length > 1
          ? `${label}; measured by methods ${methods.join(", ")}, so a step may be the method's`
          : label,
      hint: `${ORDERS[order]}; lower is faster. The runs were made apart, so a step that every backend shares is the machine, not the code. "matmark history" times commits side by side.${otherOperations(operations.length)}`,
      // The legend takes a line for every two backends on a phone.
      height: 300 + 14 * distinct(own.map(({ result }) => result.backend)).length,
      table: htmlTable("History", {
        head: ["run", "backend", `>${TIME_UNIT.name}`, ">95% interval"],
        rows: own.map(({ run, result }) => [
          labels[run],
          result.backend,
          ...(isTimed(result)
            ? [figure(inUnit(result.medianNs)), intervalText(result, TIME_UNIT)]
            : [`${result.status}: ${result.reason}`]),
        ]),
      }),
      chart: () =>
        trendChart({
          lines: [...groupBy(own, ({ result }) => result.backend)].map(([backend, series]) => {
            const byRun = new Map(series.map(({ run, result }) => [run, result]));
            return {
              label: series.some(({ result }) => isBatch(result)) ? `${backend} (throughput)` : backend,
              colour: colourOf(backend),
              points: labels.map((_, run) => pointOf(run, byRun.get(run))),
            };
          }),
          ticks: new Map(labels.entries()),
          y: state.axis === "linear" ? { min: 0, title: { display: true, text: unit } } : logAxis(unit, roundNumber),
        }),
    });
  }
}
