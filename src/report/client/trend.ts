/** Lines over commits or runs, each with its interval as a band. Both kinds of history are drawn with it. */
import type { ChartConfiguration, ChartOptions, Plugin } from "chart.js";
import { FONT, markerFor } from "./theme.js";

export interface TrendPoint {
  x: number;
  /** `null` breaks the line. */
  y: number | null;
  low?: number;
  high?: number;
  /** What its tooltip says. A point without one was not measured, and only shapes the line. */
  text?: string;
}

export interface TrendLine {
  label: string;
  colour: string;
  /** A quiet line is thin, and has no band, markers or place in the legend. */
  isQuiet?: boolean;
  points: TrendPoint[];
}

/** A step, which lies at `to`, or anywhere from `from` to there. */
export interface TrendMark {
  from: number;
  to: number;
  label: string;
  colour: string;
}

export interface Trend {
  lines: TrendLine[];
  marks?: TrendMark[];
  /** The name of each place along the x axis, from left to right. */
  ticks: Map<number, string>;
  y: NonNullable<ChartOptions<"line">["scales"]>[string];
}

const [LABEL_PIXELS, LETTER_PIXELS, Y_AXIS_PIXELS] = [16, 7.5, 130];

/** The places whose names fit side by side in this width. The ends come first. */
function withRoom(ticks: Map<number, string>, width: number): number[] {
  const places = [...ticks.keys()];
  const pixels = width / (places[places.length - 1] - places[0]);
  const reach = (place: number): number => (LETTER_PIXELS * ((ticks.get(place)?.length ?? 0) + 1)) / 2;
  const kept: number[] = [];
  for (const place of [...places.slice(-1), ...places])
    if (kept.every((other) => pixels * Math.abs(place - other) > reach(place) + reach(other))) kept.push(place);
  return kept.sort((x, y) => x - y);
}

function bands(lines: TrendLine[]): Plugin<"line"> {
  return {
    id: "bands",
    beforeDatasetDraw({ ctx, scales, chartArea: { left, top, width, height } }, { index }) {
      const { points, colour, isQuiet } = lines[index];
      if (isQuiet) return;
      ctx.save();
      ctx.beginPath();
      ctx.rect(left, top, width, height);
      ctx.clip();
      ctx.beginPath();
      for (const [at, after] of points.entries()) {
        const before = points[at - 1];
        if (!before?.y || !after.y) continue;
        const corners = [
          [before.x, before.low ?? before.y],
          [after.x, after.low ?? after.y],
          [after.x, after.high ?? after.y],
          [before.x, before.high ?? before.y],
        ].map(([x, y]) => [scales.x.getPixelForValue(x), scales.y.getPixelForValue(y)]);
        for (const [corner, [x, y]] of corners.entries()) ctx[corner === 0 ? "moveTo" : "lineTo"](x, y);
      }
      Object.assign(ctx, { fillStyle: colour, globalAlpha: 0.18 }).fill();
      ctx.restore();
    },
  };
}

/** A label is left out where it would run into the one before it. */
function stepMarks(marks: TrendMark[]): Plugin<"line"> {
  return {
    id: "marks",
    beforeDatasetsDraw({ ctx, scales, width, chartArea: { top, height } }) {
      ctx.save();
      ctx.font = `11px ${FONT}`;
      let taken = 0;
      for (const { from, to, label, colour } of marks.toSorted((x, y) => x.to - y.to)) {
        const [left, right] = [from, to].map((x) => scales.x.getPixelForValue(x));
        Object.assign(ctx, { fillStyle: colour, globalAlpha: 0.1 }).fillRect(left, top, right - left, height);
        Object.assign(ctx, { globalAlpha: 1 });
        for (let y = top; y < top + height; y += 8) ctx.fillRect(right - 0.5, y, 1, 4);
        const length = ctx.measureText(label).width;
        const start = Math.min(right - length / 2, width - length);
        if (start < taken) continue;
        ctx.fillText(label, start, top - 4);
        taken = start + length + 4;
      }
      ctx.restore();
    },
  };
}

export function trendChart({ lines, marks = [], ticks, y }: Trend): ChartConfiguration<"line", TrendPoint[]> {
  const places = [...ticks.keys()];
  const margin = (Math.max(...places) - Math.min(...places)) / 40;
  const pointOf = ({ datasetIndex, dataIndex }: { datasetIndex: number; dataIndex: number }): TrendPoint | undefined =>
    lines[datasetIndex].points[dataIndex];
  return {
    type: "line",
    data: {
      datasets: lines.map(({ label, colour, isQuiet, points }) => ({
        label,
        data: points,
        ...markerFor(colour),
        borderWidth: isQuiet ? 0.6 : 2,
        pointRadius: points.map(({ text }) => (text && !isQuiet ? 3.5 : 0)),
        pointHitRadius: points.map(({ text }) => (text ? 8 : 0)),
        order: isQuiet ? 1 : 0,
      })),
    },
    options: {
      layout: { padding: { top: marks.length > 0 ? LABEL_PIXELS : 0 } },
      plugins: {
        legend: {
          position: "bottom",
          labels: {
            usePointStyle: true,
            generateLabels: (chart) =>
              lines.flatMap(({ label, colour, isQuiet }, datasetIndex) => {
                const { pointStyle } = markerFor(colour);
                const look = {
                  fillStyle: colour,
                  strokeStyle: colour,
                  fontColor: String(chart.options.color),
                  pointStyle,
                };
                return isQuiet
                  ? []
                  : { text: label, datasetIndex, hidden: !chart.isDatasetVisible(datasetIndex), ...look };
              }),
          },
        },
        tooltip: {
          filter: (item) => pointOf(item)?.text !== undefined,
          callbacks: {
            title: ([item]) => (item && ticks.get(Number(item.parsed.x))) ?? "",
            label: (item) => `${item.dataset.label}: ${pointOf(item)?.text}`,
          },
        },
      },
      scales: {
        x: {
          type: "linear",
          min: Math.min(...places) - margin,
          max: Math.max(...places) + margin,
          afterBuildTicks(axis) {
            axis.ticks = withRoom(ticks, axis.chart.width - Y_AXIS_PIXELS).map((value) => ({ value }));
          },
          ticks: { autoSkip: false, maxRotation: 0, callback: (value) => ticks.get(Number(value)) },
        },
        y,
      },
    },
    plugins: [bands(lines), stepMarks(marks)],
  };
}
