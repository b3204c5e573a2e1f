import type { Comparison } from "../../results/comparison.js";
import { comparisonTable, emptyCause, explanation, headline } from "../text/comparison.js";
import { environmentList, page } from "./frame.js";
import { html, htmlTable, notices } from "./html.js";

export function comparisonPage(comparison: Comparison): string {
  const sides = Object.entries({ Base: comparison.base, Head: comparison.head });
  const body = html`<section class="card answer"><p class="lead">${headline(comparison)}</p>${notices([emptyCause(comparison) ?? [], comparison.warnings].flat())}<p>${explanation(comparison)}</p></section>
<div id="app"></div>
<h2>Every case</h2>
${htmlTable("Every case", comparisonTable(comparison.rows))}
<h2>How it was run</h2>
<div class="grid">${sides.map(([name, { label, environment }]) => html`<div class="card"><h3>${name}: ${label}</h3>${environmentList(environment)}</div>`)}</div>`;
  return page("matmark comparison", body, { kind: "comparison", comparison });
}
