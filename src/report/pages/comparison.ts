/** comparison.html. Its first screen says whether it failed, and names each broken and slower case. */
import type { Comparison, ComparisonRow } from "../../results/comparison.js";
import { change, duration } from "../../results/figures.js";
import { keyLabel } from "../../results/keys.js";
import { emptyCause, explanation, headline, intervalOf } from "../text/comparison.js";
import { clipped } from "../text/markdown.js";
import { environmentList, page } from "./frame.js";
import { type Content, type Html, html, notices } from "./html.js";

function rowItem(row: ComparisonRow): Html {
  const { verdict, ratio, baseNs = 0, headNs = 0, reason = "" } = row;
  const facts =
    ratio === null ? clipped(reason) : `${intervalOf(row)}; from ${duration(baseNs)} to ${duration(headNs)}`;
  return html`<li><b class="${verdict}">${verdict} ${ratio !== null && change(ratio)}</b> <span>${keyLabel(row)}</span> <small>${facts}</small></li>`;
}

const listOf = (rows: ComparisonRow[]): Content => rows.length > 0 && html`<ul class="steps">${rows.map(rowItem)}</ul>`;

export function comparisonPage(comparison: Comparison): string {
  const { passed, rows, base, head } = comparison;
  const worse = rows.filter(({ verdict }) => verdict === "broken" || verdict === "slower");
  const faster = rows.filter(({ verdict }) => verdict === "faster").reverse();
  const body = html`<section class="card answer ${!passed && "failed"}"><p class="lead"><b>${headline(comparison)}</b></p>
${listOf(worse)}${notices([emptyCause(comparison) ?? [], comparison.warnings].flat())}${listOf(faster)}
<p class="hint">${explanation(comparison)}</p></section>
<div id="app"></div>
<h2>How it was run</h2>
<div class="grid">${Object.entries({ Base: base, Head: head }).map(([name, { label, environment }]) => html`<div class="card"><h3>${name}: ${label}</h3>${environmentList(environment)}</div>`)}</div>`;
  return page("matmark comparison", body, { kind: "comparison", comparison }, head.environment);
}
