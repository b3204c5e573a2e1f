/** One operation on one machine: bars grouped by shape, each named at its end, each gap explained in its place. */
import type { Plugin } from "chart.js";
import { figure, isUnsettled, times } from "../../results/figures.js";
import { caseLabel, groupBy, isFaulty, isTimed } from "../../results/keys.js";
import { isBatch, type Placings, placingOf } from "../../results/ranking.js";
import type { Result } from "../../results/schema.js";
import { html, htmlTable } from "../pages/html.js";
import { RESULT_HEAD, resultCells } from "../text/results-tables.js";
import { addFigure, logAxis, roundNumber } from "./figure.js";
import { showRounds } from "./rounds.js";
import type { Theme } from "./theme.js";
import type { ViewState } from "./view-state.js";

/** A bar, or the place of one. */
interface Slot {
  group: string;
  backend: string;
  result: Result | undefined;
}

export interface BarChart {
  title: string;
  subtitle: string | undefined;
  results: Result[];
  /** The backends that get a place in every group. */
  backends: string[];
  groupOf(result: Result): string;
  placed: Placings;
  /** The range of the values, shared with the same chart for other machines. */
  range: [number, number];
}

const ROW_PIXELS = 18;
/** Beyond this spread the short bars of a linear axis cannot be told apart. */
const LOG_SPREAD = 10;
const NOT_IN_FILE = "missing: not in the results";

export function valuesOf(
  result: Result,
  placed: Placings,
  ratio: boolean,
): { x: number; xMin: number; xMax: number; unsettled: boolean } | undefined {
  if (!isTimed(result)) return undefined;
  const time = { value: result.medianNs, low: result.lowNs, high: result.highNs };
  const { value, low, high } = ratio ? placingOf(result, placed).ratio : time;
  const unsettled = result.replicates !== 1 && isUnsettled(value, low, high);
  return { x: value, xMin: unsettled ? value : low, xMax: unsettled ? value : high, unsettled };
}

function absence({ result }: Slot): string | undefined {
  return result === undefined ? NOT_IN_FILE : isTimed(result) ? undefined : `${result.status}: ${result.reason}`;
}

/** Writes each group's heading above its bars, and each bar's value or the reason for its absence. */
function captions(
  rows: (Slot | string)[],
  labels: (string | undefined)[],
  ends: (number | undefined)[],
  theme: Theme,
): Plugin<"barWithErrorBars"> {
  return {
    id: "captions",
    afterDatasetsDraw({ ctx, chartArea, scales, width }) {
      ctx.save();
      ctx.textBaseline = "middle";
      for (const [at, row] of rows.entries()) {
        const [y, end] = [scales.y.getPixelForValue(at), ends[at]];
        const heading = typeof row === "string";
        const x = heading
          ? 2
          : 5 + (end === undefined ? chartArea.left : Math.min(chartArea.right, scales.x.getPixelForValue(end)));
        ctx.font = `${heading ? "600 13px" : end === undefined ? "italic 11px" : "11px"} system-ui, sans-serif`;
        ctx.fillStyle =
          heading || end !== undefined ? theme.ink : row.result && isFaulty(row.result) ? theme.alarm : theme.faint;
        let text = (heading ? row : (labels[at] ?? "")).slice(0, 200);
        while (text.length > 2 && x + ctx.measureText(text).width > width) text = `${text.slice(0, -2)}…`;
        ctx.fillText(text, x, y);
      }
      ctx.restore();
    },
  };
}

export function addBars(parent: HTMLElement, chart: BarChart, state: ViewState): void {
  const { results, backends, placed, range } = chart;
  const groups = [...groupBy(results, chart.groupOf)].map(([group, own]) => {
    const byBackend = new Map(own.map((result) => [result.backend, result]));
    return backends.map((backend): Slot => ({ group, backend, result: byBackend.get(backend) }));
  });
  const slots = groups.flat();
  const rows = groups.flatMap((own) => [own[0].group, ...own]);
  const values = rows.map((row) =>
    typeof row === "string" || !row.result ? undefined : valuesOf(row.result, placed, state.ratio),
  );
  const batched = (row: Slot | string): boolean =>
    typeof row !== "string" && row.result !== undefined && isBatch(row.result);
  const labels = rows.map((row, at) => {
    const value = values[at];
    if (typeof row === "string" || value === undefined) return typeof row === "string" ? undefined : absence(row);
    const tied = (row.result && placed.get(row.result)?.tiedWith.map(({ backend }) => backend)) ?? [];
    const marks = [
      batched(row) && "throughput",
      value.unsettled && "unsettled",
      tied.length > 0 && `ties with ${tied.join(", ")}`,
    ].filter(Boolean);
    return `${state.ratio ? times(value.x) : figure(value.x)}${marks.length > 0 ? ` (${marks.join("; ")})` : ""}`;
  });
  const colours = rows.map((row) => (typeof row === "string" ? "transparent" : state.colourOf(row.backend)));
  const log = state.axis === "log" || (state.axis === "auto" && range[1] / range[0] > LOG_SPREAD);
  const axisTitle = `${state.ratio ? "time ÷ the fastest single call" : "ns per matrix"}${log ? ", log scale" : ""}`;

  const card = addFigure(parent, {
    title: chart.title,
    subtitle: chart.subtitle,
    hint: `Shorter is faster. Whiskers are 95% intervals. ${state.ratio ? "The fastest is the reference, and has none." : "They hold the machine's drift, which cancels in a ratio, so an overlap is not a tie unless marked."}${slots.some(batched) ? " Hollow bars are batch throughput." : ""}`,
    height: 60 + ROW_PIXELS * rows.length,
    notes: slots.map(
      (slot) =>
        slot.result &&
        isFaulty(slot.result) &&
        html`<p class="fail">${slot.backend}, ${slot.group}: ${absence(slot)}</p>`,
    ),
    table: htmlTable(chart.title, {
      head: [...RESULT_HEAD, ""],
      rows: slots.map(({ group, backend, result }, at) => {
        if (result === undefined) return [group, backend, NOT_IN_FILE];
        const rounds =
          isTimed(result) &&
          result.roundsNs.length > 0 &&
          html`<button type="button" value="${at}" aria-label="Rounds of ${caseLabel(result)} ${backend}">rounds</button>`;
        return [group, ...resultCells(result, placed), ...(isTimed(result) ? [rounds] : [])];
      }),
    }),
    chart: (theme) => ({
      type: "barWithErrorBars",
      data: {
        labels: rows.map((row) => (typeof row === "string" ? "" : row.backend.replace(/^(.{21}).{2,}$/su, "$1…"))),
        datasets: [
          {
            data: values.map((value) => value ?? { x: Number.NaN, xMin: Number.NaN, xMax: Number.NaN }),
            backgroundColor: colours.map((colour, at) => (batched(rows[at]) ? `${colour}30` : colour)),
            borderColor: colours,
            borderWidth: rows.map((row) => (batched(row) ? 2 : 0)),
            barPercentage: 0.8,
            categoryPercentage: 1,
            errorBarColor: theme.ink,
            errorBarWhiskerColor: theme.ink,
            errorBarWhiskerRatio: 0.5,
          },
        ],
      },
      options: {
        indexAxis: "y",
        events: [],
        layout: { padding: { right: 44 } },
        plugins: { legend: { display: false }, tooltip: { enabled: false } },
        scales: {
          x: log
            ? logAxis(axisTitle, roundNumber, {
                min: 10 ** Math.floor(Math.log10(range[0] / 1.5)),
                max: range[1] * 1.15,
              })
            : {
                min: 0,
                max: range[1] * 1.1,
                title: { display: true, text: axisTitle },
                ticks: { includeBounds: false, maxRotation: 0 },
              },
          y: { grid: { display: false }, ticks: { autoSkip: false, font: { size: 11 } } },
        },
      },
      plugins: [
        captions(
          rows,
          labels,
          values.map((value) => value?.xMax),
          theme,
        ),
      ],
    }),
  });
  card.addEventListener("click", ({ target }) => {
    const result =
      target instanceof HTMLButtonElement && target.value !== "" ? slots[Number(target.value)].result : undefined;
    if (result && isTimed(result)) showRounds(result, state.colourOf(result.backend));
  });
}
