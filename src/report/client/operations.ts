/** The bar charts: one for each operation and machine. */
import { caseLabel, distinct, groupBy } from "../../results/keys.js";
import { isBatch, placings } from "../../results/ranking.js";
import type { Result } from "../../results/schema.js";
import { html } from "../pages/html.js";
import { addBars, valuesOf } from "./bars.js";
import { append } from "./dom.js";
import type { Panel, ViewState } from "./view-state.js";

/** Imported benchmarks with no shape share charts, this many to each. */
const LOOSE_PER_CHART = 12;

const isLoose = ({ shape, precision }: Result): boolean => shape === "" && precision === "";

/** Batches last. */
export function backendsIn(results: Result[]): string[] {
  return distinct(results.toSorted((x, y) => Number(isBatch(x)) - Number(isBatch(y))).map(({ backend }) => backend));
}

export function addOperations(
  area: HTMLElement,
  panels: Panel[],
  formulas: Record<string, string>,
  state: ViewState,
): void {
  const loose = distinct(panels.flatMap(({ results }) => results.filter(isLoose).map(({ operation }) => operation)));
  const pages = new Map(loose.map((name, at) => [name, 1 + Math.floor(at / LOOSE_PER_CHART)]));
  const titleOf = (result: Result): string =>
    isLoose(result) ? `other benchmarks (${pages.get(result.operation)})` : result.operation;
  const sides = panels.map(({ label, results }) => ({
    label,
    placed: placings(results),
    backends: backendsIn(results.filter((result) => !isLoose(result))),
    byTitle: groupBy(results.filter(state.inPrecision), titleOf),
  }));

  append(area, html`<h2>Each operation</h2>`);
  const shared = append(area, html`<div class="grid"></div>`);
  for (const title of distinct(sides.flatMap(({ byTitle }) => [...byTitle.keys()]))) {
    // Several machines get a row for each operation, so that they stand side by side on one scale.
    const grid = panels.length > 1 ? append(area, html`<div class="grid"></div>`) : shared;
    const values = sides.flatMap(({ byTitle, placed }) =>
      (byTitle.get(title) ?? []).flatMap((result) => valuesOf(result, placed, state.ratio) ?? []),
    );
    const least = values.reduce((low, { x }) => Math.min(low, x), values[0]?.x ?? 1);
    // A very wide interval runs off the chart rather than squeezing every bar.
    const most = values.reduce((high, { x, xMax }) => Math.max(high, Math.min(xMax, 1.5 * x)), least);
    for (const { label, placed, backends, byTitle } of sides) {
      const results = byTitle.get(title);
      if (results === undefined) continue;
      const formula = Object.hasOwn(formulas, title) ? formulas[title] : undefined;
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
          range: [least, most],
        },
        state,
      );
    }
  }
}
