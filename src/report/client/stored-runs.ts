/** One machine's runs over time, a case at a time. */
import { figure, intervalText } from "../../results/figures.js";
import { caseLabel, distinct, groupBy, isTask, isTimed } from "../../results/keys.js";
import { methodNumber } from "../../results/machine.js";
import type { MachineRuns, Run } from "../../results/merge.js";
import { isBatch } from "../../results/ranking.js";
import type { Result } from "../../results/schema.js";
import { html, htmlTable } from "../pages/html.js";
import { append, picker } from "./dom.js";
import { addFigure, clear, logAxis, roundNumber } from "./figure.js";
import { coloursFor, markerFor } from "./theme.js";
import type { ViewState } from "./view-state.js";

function runLabel({ environment: { commit, time }, files }: Run): string {
  return [commit?.replace(/^([0-9a-f]{7})[0-9a-f]+/, "$1") ?? files[0], time?.slice(0, 10)].filter(Boolean).join(" ");
}

export function addStoredRuns(
  area: HTMLElement,
  { label, runs }: MachineRuns,
  shown: (result: Result) => boolean,
  state: ViewState,
): void {
  const points = runs.flatMap(({ results }, run) =>
    results.filter((result) => shown(result) && state.inPrecision(result)).map((result) => ({ run, result })),
  );
  const cases = [...groupBy(points, ({ result }) => caseLabel(result))];
  if (runs.length < 2 || cases.length === 0) return;
  const labels = runs.map(runLabel);
  const methods = distinct(runs.flatMap(({ settings }) => methodNumber(settings) ?? []));
  append(area, html`<h2>History</h2>`);
  picker(
    area,
    "Case",
    cases.map(([name]) => name),
    0,
    (plot, index) => {
      const [name, own] = cases[index];
      const isGroup = isTask(own[0].result);
      const colourOf = isGroup ? coloursFor(distinct(own.map(({ result }) => result.backend))) : state.colourOf;
      const unit = isGroup ? "ns per call" : "ns per matrix";
      clear(plot);
      addFigure(plot, {
        title: `${name} over ${runs.length} runs`,
        subtitle:
          methods.length > 1
            ? `${label}; measured by methods ${methods.join(", ")}, so a step may be the method's`
            : label,
        hint: "Oldest on the left; lower is faster. The runs were made apart, so a step that every backend shares is the machine, not the code.",
        // The legend takes a line for every two backends on a phone.
        height: 300 + 14 * distinct(own.map(({ result }) => result.backend)).length,
        table: htmlTable("History", {
          head: ["run", "backend", ">ns", ">95% interval"],
          rows: own.map(({ run, result }) => [
            labels[run],
            result.backend,
            ...(isTimed(result)
              ? [figure(result.medianNs), intervalText(result)]
              : [`${result.status}: ${result.reason}`]),
          ]),
        }),
        chart: () => ({
          type: "line",
          data: {
            labels,
            datasets: [...groupBy(own, ({ result }) => result.backend)].map(([backend, series], at) => {
              const byRun = new Map(series.map(({ run, result }) => [run, isTimed(result) ? result.medianNs : null]));
              return {
                label: series.some(({ result }) => isBatch(result)) ? `${backend} (throughput)` : backend,
                data: labels.map((_, run) => byRun.get(run) ?? null),
                ...markerFor(colourOf(backend), at),
              };
            }),
          },
          options: {
            plugins: { legend: { labels: { usePointStyle: true } } },
            scales: {
              x: { offset: true },
              y:
                state.axis === "linear" ? { min: 0, title: { display: true, text: unit } } : logAxis(unit, roundNumber),
            },
          },
        }),
      });
    },
  );
}
