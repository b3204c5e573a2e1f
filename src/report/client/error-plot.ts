/** Error against time, for one operation at a time. */
import { figure, scientific } from "../../results/figures.js";
import { caseLabel, distinct, groupBy, isTimed } from "../../results/keys.js";
import { isBatch } from "../../results/ranking.js";
import type { TimedResult } from "../../results/schema.js";
import { html, htmlTable } from "../pages/html.js";
import { append, picker } from "./dom.js";
import { addFigure, clear, logAxis, powerOfTen, roundNumber } from "./figure.js";
import { markerFor } from "./theme.js";
import type { Panel, ViewState } from "./view-state.js";

function addPlot(area: HTMLElement, label: string | undefined, results: TimedResult[], state: ViewState): void {
  const exact = results.filter(({ error }) => error === 0).length;
  const series = [
    ...groupBy(
      results.filter(({ error }) => error),
      ({ backend }) => backend,
    ),
  ];
  const errors = series.flatMap(([, own]) => own.map(({ error = 0 }) => error));
  addFigure(area, {
    title: `${results[0].operation}: error against time`,
    subtitle: label,
    hint: `Each mark is one shape. Down is more accurate and left is faster.${exact > 0 ? ` ${exact} exact results have no place on a log axis, and are in the table only.` : ""}`,
    height: 340,
    table: htmlTable("Error against time", {
      head: ["case", "backend", ">ns", ">worst relative error"],
      rows: results.map((result) => [
        caseLabel(result),
        result.backend,
        figure(result.medianNs),
        scientific(result.error ?? 0),
      ]),
    }),
    chart: () => ({
      type: "scatter",
      data: {
        datasets: series.map(([backend, own], at) => ({
          label: isBatch(own[0]) ? `${backend} (throughput)` : backend,
          data: own.map(({ medianNs, error = 0, shape }) => ({ x: medianNs, y: error, shape })),
          ...markerFor(state.colourOf(backend), at),
        })),
      },
      options: {
        plugins: {
          legend: { labels: { usePointStyle: true } },
          tooltip: {
            callbacks: {
              label({ datasetIndex, dataIndex }) {
                const { backend, shape, medianNs, error = 0 } = series[datasetIndex][1][dataIndex];
                return `${backend} ${shape}: ${figure(medianNs)} ns, error ${scientific(error)}`;
              },
            },
          },
        },
        scales: {
          x: logAxis("ns per matrix", roundNumber),
          y: logAxis(
            "worst relative error",
            powerOfTen,
            errors.length > 0 ? { min: Math.min(...errors) / 3, max: Math.max(...errors) * 3 } : {},
          ),
        },
      },
    }),
  });
}

export function addErrorPlots(area: HTMLElement, panels: Panel[], state: ViewState): void {
  const measured = panels.map(({ results }) =>
    results.filter(isTimed).filter((result) => result.error !== undefined && state.inPrecision(result)),
  );
  const operations = distinct(measured.flat().map(({ operation }) => operation));
  if (operations.length === 0) return;
  append(area, html`<h2>Error against time</h2>`);
  picker(area, "Operation", operations, Math.max(0, operations.indexOf("inversion")), (plots, index) => {
    clear(plots);
    const grid = append(plots, html`<div class="grid"></div>`);
    for (const [at, results] of measured.entries()) {
      const own = results.filter(({ operation }) => operation === operations[index]);
      if (own.length > 0) addPlot(grid, panels[at].label, own, state);
    }
  });
}
