/** A chart in its card: a title, a sentence on how to read it, a PNG button and its numbers. */
import {
  CategoryScale,
  Chart,
  type ChartConfiguration,
  type ChartType,
  Legend,
  LinearScale,
  LineController,
  LineElement,
  LogarithmicScale,
  PointElement,
  ScatterController,
  Tooltip,
} from "chart.js";
import {
  BarWithErrorBar,
  BarWithErrorBarsController,
  PointWithErrorBar,
  ScatterWithErrorBarsController,
} from "chartjs-chart-error-bars";
import { figure } from "../../results/figures.js";
import { type Content, html } from "../pages/html.js";
import { append, element } from "./dom.js";
import { savePicture } from "./picture.js";
import { currentTheme, FONT, type Theme } from "./theme.js";

Chart.register(BarWithErrorBar, BarWithErrorBarsController, PointWithErrorBar, ScatterWithErrorBarsController);
Chart.register(
  CategoryScale,
  LinearScale,
  LogarithmicScale,
  LineController,
  ScatterController,
  LineElement,
  PointElement,
  Legend,
  Tooltip,
);
Object.assign(Chart.defaults, { animation: false, maintainAspectRatio: false });
Chart.defaults.font.family = FONT;
// A click would hide a line in one chart only, and until the next redraw.
Chart.defaults.plugins.legend.onClick = () => {};

export interface Figure<T extends ChartType, D> {
  title: string;
  subtitle?: string;
  hint: string;
  height: number;
  chart(theme: Theme): ChartConfiguration<T, D>;
  /** Shown under the chart. */
  notes?: Content;
  /** The chart's numbers. */
  table: Content;
}

/** Charts after these are drawn as they scroll into view, so that a long report opens as fast as a short one. */
const DRAWN_AT_ONCE = 16;

const charts = new Map<Element, { destroy(): void }>();
const waiting = new Map<Element, () => void>();
const watcher = new IntersectionObserver(
  (entries) => {
    for (const { target, isIntersecting } of entries) if (isIntersecting) waiting.get(target)?.();
  },
  { rootMargin: "800px" },
);
addEventListener("beforeprint", () => {
  for (const draw of waiting.values()) draw();
});

export function clear(area: HTMLElement): void {
  for (const canvas of area.querySelectorAll("canvas")) {
    charts.get(canvas)?.destroy();
    charts.delete(canvas);
    waiting.delete(canvas);
    watcher.unobserve(canvas);
  }
  area.replaceChildren();
}

/** Saves the first chart that has not been scrolled past. */
export function saveChartInView(): void {
  const cards = [...document.querySelectorAll<HTMLElement>("main figure")];
  const card = cards.find((each) => each.getBoundingClientRect().bottom > innerHeight / 2) ?? cards.at(-1);
  if (card) element("button", card).click();
}

export function addFigure<T extends ChartType, D>(
  parent: HTMLElement,
  { title, subtitle, hint, height, chart, notes, table }: Figure<T, D>,
): HTMLElement {
  const card = append(
    parent,
    html`<figure class="card">
<div class="caption"><div><h3>${title}</h3>${subtitle && html`<p class="machine">${subtitle}</p>`}</div><button type="button">Save PNG</button></div>
<div class="plot" style="height:${height}px"></div>
<p class="hint">${hint}</p>${notes}
<details><summary>Numbers</summary>${table}</details></figure>`,
  );
  const canvas = element(".plot", card).appendChild(
    Object.assign(document.createElement("canvas"), { role: "img", ariaLabel: `${title}. ${hint}` }),
  );
  const draw = (): void => {
    waiting.delete(canvas);
    const theme = currentTheme();
    Object.assign(Chart.defaults, { color: theme.faint, borderColor: theme.rule });
    Chart.defaults.scale.grid.color = theme.rule;
    charts.set(canvas, new Chart(canvas, chart(theme)));
  };
  waiting.set(canvas, draw);
  // Once the whole view is in place, so that the page is laid out once and each chart has its final width.
  if (charts.size + waiting.size <= DRAWN_AT_ONCE) queueMicrotask(() => waiting.get(canvas)?.());
  else watcher.observe(canvas);
  element("button", card).addEventListener("click", () => {
    waiting.get(canvas)?.();
    savePicture(card, canvas);
  });
  return card;
}

/** An axis with a mark at each power of ten. */
export function logAxis(title: string, format: (value: number) => string, bounds: { min?: number; max?: number } = {}) {
  return {
    type: "logarithmic" as const,
    ...bounds,
    title: { display: true, text: title },
    afterBuildTicks(axis: { min: number; max: number; ticks: { value: number }[] }): void {
      const [first, last] = [Math.floor(Math.log10(axis.min)), Math.ceil(Math.log10(axis.max))];
      const stride = Math.ceil((last - first) / 9) || 1;
      const steps = axis.max / axis.min < 50 ? [1, 2, 5] : [1];
      const values = Array.from({ length: last - first + 1 }, (_, at) => first + at)
        .filter((power) => power % stride === 0)
        .flatMap((power) => steps.map((step) => Number(`${step}e${power}`)))
        .filter((value) => value >= axis.min && value <= axis.max);
      axis.ticks = (values.length > 1 ? values : [axis.min, axis.max]).map((value) => ({ value }));
    },
    ticks: { maxRotation: 0, callback: (value: string | number): string => format(Number(value)) },
  };
}

export const roundNumber = (value: number): string =>
  value < 100 ? String(Number(value.toPrecision(3))) : figure(value);
export const powerOfTen = (value: number): string => value.toExponential(0).replace("+", "");
