/** The bar charts: one for each operation, precision and machine. */
import { caseLabel, distinct, groupBy } from "../../results/keys.js";
import { backendsIn, placings } from "../../results/ranking.js";
import type { Result } from "../../results/schema.js";
import { html } from "../pages/html.js";
import { addBars, valuesOf } from "./bars.js";
import { append } from "./dom.js";
import type { Panel, ViewState } from "./view-state.js";

/** Imported benchmarks with no shape share charts, this many to each. */
const LOOSE_PER_CHART = 12;

const isLoose = ({ shape, precision }: Result): boolean => shape === "" && precision === "";

/** The first operation goes in `top`, if that is given. */
export function addOperations(
  area: HTMLElement,
  top: HTMLElement | undefined,
  panels: Panel[],
  formulas: Record<string, string>,
  state: ViewState,
): void {
  const loose = distinct(panels.flatMap(({ results }) => results.filter(isLoose).map(({ operation }) => operation)));
  const pages = new Map(loose.map((name, at) => [name, 1 + Math.floor(at / LOOSE_PER_CHART)]));
  const titleOf = (result: Result): string =>
    isLoose(result) ? `other benchmarks (${pages.get(result.operation)})` : caseLabel({ ...result, shape: "" });
  const sides = panels.map(({ label, results, settings }) => ({
    label,
    settings,
    placed: placings(results),
    backends: backendsIn(results.filter((result) => !isLoose(result))),
    byTitle: groupBy([...groupBy(results, ({ operation }) => operation).values()].flat(), titleOf),
  }));

  const titles = distinct(sides.flatMap(({ byTitle }) => [...byTitle.keys()]));
  if (titles.length > (top ? 1 : 0)) append(area, html`<h2>${top ? "The other cases" : "Each operation"}</h2>`);
  const shared = append(area, html`<div class="grid"></div>`);
  for (const title of titles) {
    // Several machines get a row for each operation, so that they stand side by side on one scale.
    const own = top && title === titles[0] ? top : panels.length > 1 ? area : undefined;
    const grid = own ? append(own, html`<div class="grid"></div>`) : shared;
    const values = sides.flatMap(({ byTitle, placed }) =>
      (byTitle.get(title) ?? []).flatMap((result) => valuesOf(result, placed, state.ratio) ?? []),
    );
    const least = values.reduce((low, { x }) => Math.min(low, x), values[0]?.x ?? 1);
    // A very wide interval runs off the chart rather than squeezing every bar.
    const most = values.reduce((high, { x, xMax }) => Math.max(high, Math.min(xMax, 1.5 * x)), least);
    for (const { label, placed, settings, backends, byTitle } of sides) {
      const results = byTitle.get(title);
      if (results === undefined) continue;
      const [{ operation }] = results;
      const formula = Object.hasOwn(formulas, operation) ? formulas[operation] : undefined;
      const mixed = isLoose(results[0]);
      const groupOf = (result: Result): string => (mixed ? result.operation : caseLabel({ ...result, operation: "" }));
      const subtitle = [label, formula].filter(Boolean).join(" · ") || undefined;
      addBars(
        grid,
        {
          title,
          subtitle,
          results,
          backends: mixed ? backendsIn(results) : backends,
          groupOf,
          placed,
          settings,
          range: [least, most],
        },
        state,
      );
    }
  }
}
