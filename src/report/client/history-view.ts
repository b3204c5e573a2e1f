/** The chart of history.html: every case, or one. */

import { pointLabel, shortId } from "../../results/commit-names.js";
import { change } from "../../results/figures.js";
import type { History, HistoryRow, HistoryStep } from "../../results/history.js";
import { groupBy, keyLabel } from "../../results/keys.js";
import { htmlTable } from "../pages/html.js";
import { intervalOf } from "../text/comparison.js";
import { Controls, menu } from "./controls.js";
import { addFigure, clear } from "./figure.js";
import { coloursFor, type Theme } from "./theme.js";
import { type Trend, type TrendMark, type TrendPoint, trendChart } from "./trend.js";

/** More lines than these are told apart by choosing a case. */
const MOST_COLOURED = 6;

type Positions = Map<string, number>;

/** The positions just before and at a step. */
function spanOf({ ids, position }: HistoryStep, positions: Positions): number[] {
  const to = position ?? positions.get(ids[ids.length - 1]);
  return to === undefined ? [] : [to - ids.length, to];
}

/** Between two measured points, the line stays level up to a step, and then takes it. */
function pointsOf({ ratios, steps }: HistoryRow, positions: Positions): TrendPoint[] {
  const measured = ratios.flatMap((each) => {
    const [x, { ratio, low, high }] = [positions.get(each.id), each];
    if (x === undefined || !ratio) return [];
    const text = `${change(ratio)} (${intervalOf({ ...each, verdict: "unsure" })})`;
    return { x, y: ratio, low: low ?? ratio, high: high ?? ratio, text };
  });
  return measured.flatMap((point, at) => {
    const [line, next]: [TrendPoint[], TrendPoint | undefined] = [[point], measured[at + 1]];
    let factor = 1;
    for (const step of steps) {
      const span = spanOf(step, positions);
      if (step.gradual || !step.ratio || !next || !(span[0] >= point.x && span[1] <= next.x)) continue;
      for (const [end, x] of span.entries()) {
        factor *= end === 1 ? step.ratio : 1;
        if (x > point.x && x < next.x)
          line.push({ x, y: point.y * factor, low: point.low * factor, high: point.high * factor });
      }
    }
    return line;
  });
}

function marksOf(rows: HistoryRow[], positions: Positions, theme: Theme): TrendMark[] {
  const steps = rows.flatMap((row) => row.steps).filter((step) => spanOf(step, positions).length > 0);
  return [...groupBy(steps, ({ ids }) => String(ids)).values()].map((same) => {
    const [[before, to], { ids, gradual }] = [spanOf(same[0], positions), same[0]];
    const isGain = same.every(({ ratio }) => ratio !== null && ratio < 1);
    const label = gradual ? "gradual" : ids.length > 1 ? `one of ${ids.length}` : shortId(ids[0]);
    return { from: before + 1, to, label, colour: isGain ? theme.accent : theme.alarm };
  });
}

const swingOf = ({ ratios }: HistoryRow): number =>
  Math.max(...ratios.map(({ ratio }) => Math.abs(Math.log(ratio ?? 1))));

/** Changes in percent, the rounder ones first. */
const ROUND_CHANGES = [0, 100, -50, 900, -90, 9900, -99, 400, -75, 50, 200, 20, -20, 10, -10, 30, -30, 40, -40, 5, -5];

/** Logarithmic, so that twice as slow and twice as fast lie equally far out. It spans the threshold, so that noise looks small. */
function changeAxis(points: TrendPoint[], threshold: number): Trend["y"] {
  const logs = points.map(({ y }) => Math.log(y ?? 1));
  const [least, most] = [logs.reduce((x, y) => Math.min(x, y), 0), logs.reduce((x, y) => Math.max(x, y), 0)];
  const room = Math.max(0.06, Math.min(0.1, threshold / 100), (most - least) / 7);
  const ticks: number[] = [];
  for (const log of ROUND_CHANGES.map((percent) => Math.log1p(percent / 100))) {
    const isClear = ticks.every((other) => Math.abs(log - other) > (most - least + 2 * room) / 10);
    if (isClear && log > least - room && log < most + room) ticks.push(log);
  }
  return {
    type: "logarithmic",
    min: Math.exp(least - room),
    max: Math.exp(most + room),
    title: { display: true, text: "change in time" },
    afterBuildTicks(axis) {
      axis.ticks = ticks.sort((x, y) => x - y).map((log) => ({ value: Math.exp(log) }));
    },
    ticks: { autoSkip: false, callback: (value) => (value === 1 ? "0" : change(Number(value)).replace(".0", "")) },
  };
}

function addPlot(area: HTMLElement, rows: HistoryRow[], { points, threshold }: History): void {
  const positions: Positions = new Map(points.map(({ id, position }, at) => [id, position ?? at]));
  const changed = rows.filter(({ steps, verdict }) => steps.length > 0 || verdict === "slower" || verdict === "faster");
  const coloured =
    rows.length <= MOST_COLOURED ? rows : changed.sort((x, y) => swingOf(y) - swingOf(x)).slice(0, MOST_COLOURED);
  const colourOf = coloursFor(coloured.map(keyLabel));
  const lines = new Map([...coloured, ...rows].map((row) => [row, pointsOf(row, positions)]));
  const isTimed = (id: string): boolean => rows.some(({ ratios }) => ratios.some((each) => each.id === id));
  const named = points.filter(({ id }, at) => isTimed(id) || at === 0 || at === points.length - 1);
  addFigure(area, {
    title: rows.length === 1 ? keyLabel(rows[0]) : `${rows.length} cases`,
    hint: `Oldest on the left; higher is slower. The band is the interval, and a dashed line is a step.${coloured.length < rows.length ? " The cases that changed most are in colour." : ""}`,
    height: 300 + 16 * coloured.length,
    table: htmlTable("Trend", {
      head: ["case", ...named.map((point) => `>${pointLabel(point)}`)],
      rows: [...lines].map(([row, line]) => [
        keyLabel(row),
        ...named.map(({ id }) => line.find(({ x }) => x === positions.get(id))?.text ?? "–"),
      ]),
    }),
    chart: (theme) =>
      trendChart({
        lines: [...lines].map(([row, line]) => {
          const [label, isQuiet] = [keyLabel(row), !coloured.includes(row)];
          return { label, points: line, isQuiet, colour: isQuiet ? theme.faint : colourOf(label) };
        }),
        marks: marksOf(rows, positions, theme),
        ticks: new Map(named.map((point) => [positions.get(point.id) ?? 0, pointLabel(point)])),
        y: changeAxis([...lines.values()].flat(), threshold),
      }),
  });
}

export function historyView(app: HTMLElement, history: History, onChange: () => void): () => void {
  const rows = history.rows.filter(({ ratios }) => ratios.length > 1);
  const controls = rows.length > 1 && new Controls(menu("Case", rows.map(keyLabel)), onChange);
  return () => {
    const [chosen] = controls ? controls.chosen("case") : [];
    clear(app);
    if (rows.length > 0) addPlot(app, chosen ? rows.filter((row) => keyLabel(row) === chosen) : rows, history);
  };
}
