/** Time against size, with a line for each backend: one operation at a time. */

import { figure, times } from "../../results/figures.js";
import { caseLabel, distinct, groupBy, isTimed } from "../../results/keys.js";
import { backendsIn, isBatch, placings } from "../../results/ranking.js";
import type { Result, TimedResult } from "../../results/schema.js";
import { entriesOf } from "../../results/scoreboard.js";
import { html, htmlTable } from "../pages/html.js";
import { gridOf } from "../text/grid.js";
import { valuesOf } from "./bars.js";
import { append } from "./dom.js";
import { addFigure, logAxis, roundNumber } from "./figure.js";
import { markerFor } from "./theme.js";
import { otherOperations, type Panel, TIME_TITLE, type ViewState } from "./view-state.js";

const chartName = (result: Result): string => caseLabel({ ...result, shape: "" });

const shapesOf = (results: Result[]): string[] =>
  distinct(results.filter(isTimed).map(({ shape }) => shape)).sort((x, y) => entriesOf(x) - entriesOf(y));

function addChart(
  area: HTMLElement,
  label: string | undefined,
  results: Result[],
  state: ViewState & { isNarrow: boolean; more: string },
): void {
  const [shapes, placed, timed] = [shapesOf(results), placings(results), results.filter(isTimed)];
  const heightOf = (result?: TimedResult): number | null =>
    (result && valuesOf(result, placed, state.ratio)?.x) ?? null;
  const lines = backendsIn(timed).map((backend) => timed.filter((result) => result.backend === backend));
  const title = state.ratio ? "time ÷ the fastest single call" : TIME_TITLE;
  const format = state.ratio ? times : figure;
  const { isNarrow, more } = state;
  // The legend runs from the slowest down, as the lines do where they start.
  const starts = lines.map((own) => heightOf(own[0]) ?? 0);
  const heights = timed.map((result) => heightOf(result) ?? 1);
  addFigure(area, {
    title: `${chartName(results[0])}: time against size`,
    subtitle: label,
    hint: `Lower is faster. A line ends where its backend has no time.${timed.some(isBatch) ? " Dashed lines are batch throughput." : ""}${more}`,
    height: isNarrow ? 320 + 16 * lines.length : Math.max(340, 30 + 23 * lines.length),
    table: htmlTable(
      "Time against size",
      gridOf(title, results, (result) => format(heightOf(result) ?? 0)),
    ),
    chart: () => ({
      type: "line",
      data: {
        labels: shapes,
        datasets: lines.map((own) => ({
          label: own[0].backend,
          data: shapes.map((shape) => heightOf(own.find((result) => result.shape === shape))),
          // A short line lies on top, or a rival that runs one size would be hidden.
          order: own.length,
          borderDash: isBatch(own[0]) ? [6, 4] : [],
          ...markerFor(state.colourOf(own[0].backend)),
        })),
      },
      options: {
        plugins: {
          legend: {
            position: isNarrow ? "bottom" : "right",
            labels: { usePointStyle: true, sort: (x, y) => starts[y.datasetIndex ?? 0] - starts[x.datasetIndex ?? 0] },
          },
          tooltip: { callbacks: { label: ({ dataset, raw }) => `${dataset.label}: ${format(Number(raw))}` } },
        },
        scales: {
          x: { offset: true, ticks: { autoSkip: false } },
          y:
            state.axis === "linear"
              ? { min: 0, title: { display: true, text: title } }
              : logAxis(`${title}, log scale`, roundNumber, {
                  min: Math.min(...heights) / 1.4,
                  max: Math.max(...heights) * 1.4,
                }),
        },
      },
    }),
  });
}

/** Draws the first operation that has the two sizes that a line needs, and says whether there is one. */
export function addSizeCharts(area: HTMLElement, panels: Panel[], state: ViewState): boolean {
  const charts = panels.flatMap(({ label, results }) =>
    [...groupBy(results, chartName).values()].flatMap((own) => (shapesOf(own).length > 1 ? { label, own } : [])),
  );
  const operations = distinct(charts.map(({ own }) => own[0].operation));
  const shown = charts.filter(({ own }) => own[0].operation === operations[0]);
  const grid = append(area, html`<div class="grid"></div>`);
  const room = { isNarrow: area.clientWidth / shown.length < 700, more: otherOperations(operations.length) };
  for (const { label, own } of [...groupBy(shown, ({ own: [first] }) => first.precision).values()].flat())
    addChart(grid, label, own, { ...state, ...room });
  return shown.length > 0;
}
