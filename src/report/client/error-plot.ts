/** Error against time, for one operation at a time. */

import { figure, scientific } from "../../results/figures.js";
import { caseLabel, distinct, groupBy, isTimed } from "../../results/keys.js";
import { isBatch } from "../../results/ranking.js";
import type { TimedResult } from "../../results/schema.js";
import { html, htmlTable } from "../pages/html.js";
import { append } from "./dom.js";
import { addFigure, logAxis, powerOfTen, roundNumber } from "./figure.js";
import { markerFor } from "./theme.js";
import { inUnit, otherOperations, type Panel, TIME_TITLE, TIME_UNIT, type ViewState } from "./view-state.js";

function addPlot(
  area: HTMLElement,
  label: string | undefined,
  results: TimedResult[],
  state: ViewState,
  more: string,
): void {
  const exact = results.filter(({ error }) => error === 0).length;
  const series = [
    ...groupBy(
      results.filter(({ error }) => error),
      ({ backend }) => backend,
    ),
  ];
  const errors = series.flatMap(([, own]) => own.map(({ error = 0 }) => error));
  addFigure(area, {
    title: `${caseLabel({ ...results[0], shape: "" })}: error against time`,
    subtitle: label,
    hint: `Each mark is one shape. Down is more accurate and left is faster.${exact > 0 ? ` ${exact} exact results have no place on a log axis, and are in the table only.` : ""}${more}`,
    height: 340,
    table: htmlTable("Error against time", {
      head: ["case", "backend", `>${TIME_UNIT.name}`, ">worst relative error"],
      rows: results.map((result) => [
        caseLabel(result),
        result.backend,
        figure(inUnit(result.medianNs)),
        scientific(result.error ?? 0),
      ]),
    }),
    chart: () => ({
      type: "scatter",
      data: {
        datasets: series.map(([backend, own]) => ({
          label: isBatch(own[0]) ? `${backend} (throughput)` : backend,
          data: own.map(({ medianNs, error = 0, shape }) => ({ x: inUnit(medianNs), y: error, shape })),
          ...markerFor(state.colourOf(backend)),
        })),
      },
      options: {
        plugins: {
          legend: { labels: { usePointStyle: true } },
          tooltip: {
            callbacks: {
              label({ datasetIndex, dataIndex }) {
                const { backend, shape, medianNs, error = 0 } = series[datasetIndex][1][dataIndex];
                return `${backend} ${shape}: ${figure(inUnit(medianNs))} ${TIME_UNIT.name}, error ${scientific(error)}`;
              },
            },
          },
        },
        scales: {
          x: logAxis(TIME_TITLE, roundNumber),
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

/** For the inversion if that is there, since errors differ most in it. */
export function addErrorPlots(area: HTMLElement, panels: Panel[], state: ViewState): void {
  const measured = panels.map(({ results }) => results.filter(isTimed).filter(({ error }) => error !== undefined));
  const operations = distinct(measured.flat().map(({ operation }) => operation));
  if (operations.length === 0) return;
  const shown = operations.includes("inversion") ? "inversion" : operations[0];
  const grid = append(area, html`<h2>Error against time</h2><div class="grid"></div>`);
  for (const [at, results] of measured.entries()) {
    const own = results.filter(({ operation }) => operation === shown);
    for (const alike of groupBy(own, ({ precision }) => precision).values())
      addPlot(grid, panels[at].label, alike, state, otherOperations(operations.length));
  }
}
