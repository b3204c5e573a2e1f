/** One operation on one machine: bars grouped by shape, each named at its end, each gap explained in its place. */

import type { Plugin } from "chart.js";
import { figure, isUnsettled, ratioText, times } from "../../results/figures.js";
import { caseLabel, groupBy, isFaulty, isTimed } from "../../results/keys.js";
import { isBatch, type Placings, placingOf } from "../../results/ranking.js";
import { ratioOf } from "../../results/ratio.js";
import { isStepByStep } from "../../results/roles.js";
import type { Result, Settings } from "../../results/schema.js";
import { html, htmlTable } from "../pages/html.js";
import { MARKS, TIE_NOTE } from "../text/marks.js";
import { resultCells, resultHead } from "../text/results-tables.js";
import { addFigure, logAxis, roundNumber } from "./figure.js";
import { showRounds } from "./rounds.js";
import { FONT, type Theme } from "./theme.js";
import { inUnit, TIME_TITLE, type ViewState } from "./view-state.js";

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
  settings: Settings;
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
  const time = { value: inUnit(result.medianNs), low: inUnit(result.lowNs), high: inUnit(result.highNs) };
  const { value, low, high } = ratio ? placingOf(result, placed).ratio : time;
  const unsettled = result.replicates !== 1 && isUnsettled(value, low, high);
  return { x: value, xMin: unsettled ? value : low, xMax: unsettled ? value : high, unsettled };
}

function absence({ result }: Slot): string | undefined {
  return result === undefined ? NOT_IN_FILE : isTimed(result) ? undefined : `${result.status}: ${result.reason}`;
}

/** A line of text in the place of a bar. */
interface Heading {
  text: string;
  bold: boolean;
}

/** The characters that fit on a phone: beside the bars, and across the whole chart. */
const FITTING = { beside: 18, across: 34 };

function headings(text: string, bold: boolean): Heading[] {
  const lines = text.match(RegExp(`.{1,${FITTING.across}}`, "gsu")) ?? [""];
  return lines.map((line) => ({ text: line, bold }));
}

const isHeading = (row: Slot | Heading): row is Heading => "text" in row;
const isLong = ({ backend }: Slot): boolean => backend.length > FITTING.beside;

/** What may be written at a bar's end, fullest first. The last always fits. */
function captionsOf(slot: Slot, { placed, settings }: BarChart, ratio: boolean): string[] {
  const { result } = slot;
  const [value, placing] = [result && valuesOf(result, placed, ratio), result && placed.get(result)];
  if (!result || !value || !placing) return [absence(slot) ?? "", result?.status ?? "missing"];
  const marks = `${placing.tiedWith.length > 0 ? " =" : ""}${placing.unsureOf.length > 0 ? " ?" : ""}`;
  const words = [value.unsettled && "unsettled", isStepByStep(result, settings) && MARKS["^"]].filter(Boolean);
  return [[isBatch(result) && "throughput", ...words].filter(Boolean), words].map(
    (said) => `${ratio ? times(value.x) : figure(value.x)}${marks}${said.length > 0 ? ` (${said.join(", ")})` : ""}`,
  );
}

/** Each pair that ties or is unsure, once, with the slower one's time ÷ the other's. */
function closePairs({ results, placed, groupOf }: BarChart, relation: "tiedWith" | "unsureOf"): string[] {
  return results.filter(isTimed).flatMap((result) =>
    placingOf(result, placed)
      [relation].filter((other) => results.indexOf(other) < results.indexOf(result))
      .map((other) => {
        const [slower, faster] = ratioOf([[result, other]]).value < 1 ? [other, result] : [result, other];
        return `${groupOf(result)}, ${slower.backend} ÷ ${faster.backend}: ${ratioText(ratioOf([[slower, faster]]))}`;
      }),
  );
}

const FONTS = { heading: "600 13px", value: "11px", absence: "italic 11px" };
const fontOf = (kind: keyof typeof FONTS): string => `${FONTS[kind]} ${FONT}`;

/** The room to leave right of the longest bar. */
function widthOf(texts: string[]): number {
  const pen = document.createElement("canvas").getContext("2d");
  if (pen === null) return 0;
  pen.font = fontOf("value");
  return texts.reduce((widest, text) => Math.max(widest, pen.measureText(text).width), 0);
}

/** Writes the headings, and each bar's value or the reason for its absence. */
function captions(
  rows: (Slot | Heading)[],
  texts: string[][],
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
        const barEnd = end === undefined ? chartArea.left : Math.min(chartArea.right, scales.x.getPixelForValue(end));
        const x = isHeading(row) ? 2 : 5 + barEnd;
        const isAbsent = !isHeading(row) && end === undefined;
        ctx.font = fontOf(isAbsent ? "absence" : isHeading(row) && row.bold ? "heading" : "value");
        ctx.fillStyle = !isAbsent ? theme.ink : row.result && isFaulty(row.result) ? theme.alarm : theme.faint;
        const fitting = texts[at].find((text) => x + ctx.measureText(text).width <= width);
        ctx.fillText(fitting ?? texts[at].at(-1) ?? "", x, y, width - x);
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
  const rows = groups.flatMap((own) => [
    ...headings(own[0].group, true),
    ...own.flatMap((slot) => [...(isLong(slot) ? headings(slot.backend, false) : []), slot]),
  ]);
  const values = rows.map((row) =>
    isHeading(row) || !row.result ? undefined : valuesOf(row.result, placed, state.ratio),
  );
  const batched = (row: Slot | Heading): boolean => !isHeading(row) && row.result !== undefined && isBatch(row.result);
  const texts = rows.map((row) => (isHeading(row) ? [row.text] : captionsOf(row, chart, state.ratio)));
  // Only the longer bars come near the edge.
  const nearEdge = texts.filter((_, at) => (values[at]?.xMax ?? 0) > Math.sqrt(range[0] * range[1]) * 0.99);
  const colours = rows.map((row) => (isHeading(row) ? "transparent" : state.colourOf(row.backend)));
  const log = state.axis === "log" || (state.axis === "auto" && range[1] / range[0] > LOG_SPREAD);
  const axisTitle = `${state.ratio ? "time ÷ the fastest single call" : TIME_TITLE}${log ? ", log scale" : ""}`;

  const [ties, doubts] = [closePairs(chart, "tiedWith"), closePairs(chart, "unsureOf")];

  const card = addFigure(parent, {
    title: chart.title,
    subtitle: chart.subtitle,
    hint: `Shorter is faster. Whiskers are 95% intervals${state.ratio ? "; the fastest is the reference, and has none" : ""}.${slots.some(batched) ? " Hollow bars are batch throughput." : ""}`,
    height: 60 + ROW_PIXELS * rows.length,
    notes: [
      ties.length + doubts.length > 0 && html`<p class="hint">${TIE_NOTE}</p>`,
      ties.length > 0 && html`<p class="hint">Ties: ${ties.join("; ")}.</p>`,
      slots.map(
        (slot) =>
          slot.result &&
          isFaulty(slot.result) &&
          html`<p class="fail">${slot.backend}, ${slot.group}: ${absence(slot)}</p>`,
      ),
    ],
    table: [
      htmlTable(chart.title, {
        head: [...resultHead(chart.settings), ""],
        rows: slots.map(({ group, backend, result }, at) => {
          if (result === undefined) return [group, backend, NOT_IN_FILE];
          const rounds =
            isTimed(result) &&
            result.roundsNs.length > 0 &&
            html`<button type="button" value="${at}" aria-label="Rounds of ${caseLabel(result)} ${backend}">rounds</button>`;
          return [group, ...resultCells(result, placed, chart.settings), ...(isTimed(result) ? [rounds] : [])];
        }),
      }),
      doubts.length > 0 && html`<p class="hint">Unsure: ${doubts.join("; ")}.</p>`,
    ],
    chart: (theme) => ({
      type: "barWithErrorBars",
      data: {
        labels: rows.map((row) => (isHeading(row) || isLong(row) ? "" : row.backend)),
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
        layout: { padding: { right: 8 + widthOf(nearEdge.map((each) => each[each.length - 1])) } },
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
          texts,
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
