/** Each ratio with its interval, against the threshold. */
import type { Plugin } from "chart.js";
import type { Comparison, ComparisonRow } from "../../results/comparison.js";
import { change } from "../../results/figures.js";
import { caseLabel } from "../../results/keys.js";
import { tallyOf } from "../../results/verdict.js";
import { html, htmlTable } from "../pages/html.js";
import { comparisonTable } from "../text/comparison.js";
import { append } from "./dom.js";
import { addFigure, clear } from "./figure.js";
import type { Theme } from "./theme.js";
import { TIME_UNIT } from "./view-state.js";

const ROWS_PER_CHART = 20;
const ROW_PIXELS = 30;

/** Shades the band that counts as the same, and marks no change with a line. */
function band(limit: number, theme: Theme): Plugin<"scatterWithErrorBars"> {
  return {
    id: "band",
    beforeDraw({ ctx, chartArea: { top, height }, scales }) {
      const [left, centre, right] = [-limit, 0, limit].map((value) => scales.x.getPixelForValue(value));
      ctx.save();
      ctx.fillStyle = theme.faint;
      ctx.fillRect(centre, top, 1, height);
      ctx.globalAlpha = 0.15;
      ctx.fillRect(left, top, right - left, height);
      ctx.restore();
    },
  };
}

/** The axis holds logarithms, so that twice as slow and twice as fast lie equally far out. */
function addPlot(app: HTMLElement, rows: ComparisonRow[], threshold: number): void {
  const limit = Math.log1p(threshold / 100);
  const logs = rows.map(({ ratio, low, high }) =>
    [ratio, low ?? ratio, high ?? ratio].map((value) => Math.log(value ?? 1)),
  );
  const reach =
    1.1 *
    Math.max(
      0.02,
      2 * limit,
      ...logs.flatMap(([centre, ...ends]) => ends.map((end) => Math.min(Math.abs(end), Math.abs(centre) + 0.3))),
    );
  addFigure(app, {
    title: "Head against base",
    hint: "Right of the line is slower. A case is slower or faster only if its whole interval is outside the band, and the same only if it is all inside.",
    height: 70 + ROW_PIXELS * rows.length,
    table: htmlTable("Head against base", comparisonTable(rows, TIME_UNIT)),
    chart(theme) {
      const colours = rows.map(({ verdict }) =>
        verdict === "slower"
          ? theme.alarm
          : verdict === "faster"
            ? theme.accent
            : verdict === "same"
              ? theme.faint
              : theme.ink,
      );
      const data = logs.map(([x, low, high], y) => ({
        x,
        xMin: Math.max(low, -reach),
        xMax: Math.min(high, reach),
        y,
        yMin: [],
        yMax: [],
      }));
      return {
        type: "scatterWithErrorBars",
        data: {
          datasets: [
            {
              data,
              backgroundColor: colours,
              borderColor: colours,
              pointRadius: 4,
              errorBarColor: theme.faint,
              errorBarWhiskerColor: theme.faint,
              errorBarWhiskerSize: 8,
            },
          ],
        },
        options: {
          events: [],
          plugins: { legend: { display: false } },
          scales: {
            x: {
              min: -reach,
              max: reach,
              position: "top",
              title: { display: true, text: "change in time" },
              afterBuildTicks(axis) {
                // The threshold is named only where there is room for it.
                const inner = axis.chart.width * limit > 110 * reach ? [-limit, 0, limit] : [0];
                axis.ticks = [-0.9 * reach, ...inner, 0.9 * reach].map((value) => ({ value }));
              },
              ticks: { maxRotation: 0, callback: (value) => (value === 0 ? "0" : change(Math.exp(Number(value)))) },
            },
            y: {
              reverse: true,
              min: -0.6,
              max: rows.length - 0.4,
              afterBuildTicks(axis) {
                axis.ticks = rows.map((_, value) => ({ value }));
              },
              ticks: {
                autoSkip: false,
                font: { size: 11 },
                callback: (_, at) => [
                  caseLabel(rows[at]).slice(0, 40),
                  `${rows[at].backend.slice(0, 24)}: ${change(rows[at].ratio ?? 1)}`,
                ],
              },
            },
          },
        },
        plugins: [band(limit, theme)],
      };
    },
  });
}

/** The cases that changed, and then the rest, folded away if there are any of the first. */
export function comparisonView(app: HTMLElement, { rows, threshold }: Comparison): () => void {
  const hasChanged = ({ verdict }: ComparisonRow): boolean => ["broken", "slower", "faster"].includes(verdict);
  const [changed, rest] = [rows.filter(hasChanged), rows.filter((row) => !hasChanged(row))];
  const addPlots = (area: HTMLElement, own: ComparisonRow[]): void => {
    const timed = own.filter(({ ratio }) => ratio !== null);
    for (let at = 0; at < timed.length; at += ROWS_PER_CHART)
      addPlot(area, timed.slice(at, at + ROWS_PER_CHART), threshold);
  };
  return () => {
    clear(app);
    addPlots(app, changed);
    if (rest.length === 0) return;
    const summary = `${changed.length > 0 ? "The other cases" : "Every case"}: ${tallyOf(rest)}`;
    const table = htmlTable("The cases that did not change", comparisonTable(rest, TIME_UNIT));
    addPlots(
      append(app, html`<details ${changed.length === 0 && "open"}><summary>${summary}</summary>${table}</details>`),
      rest,
    );
  };
}
