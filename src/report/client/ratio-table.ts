/** Every ratio to the fastest, shaded by its size. */
import { ratioInterval, times } from "../../results/figures.js";
import { caseLabel, groupBy } from "../../results/keys.js";
import { backendsIn, isBatch, type Placings, placingOf, placings } from "../../results/ranking.js";
import { isStepByStep } from "../../results/roles.js";
import type { Result, Settings } from "../../results/schema.js";
import { type Html, html, scrolling } from "../pages/html.js";
import { MARKS, TIE_NOTE } from "../text/marks.js";
import { append } from "./dom.js";
import type { Panel } from "./view-state.js";

/** The ratio at which the shading is deepest. */
const DEEPEST = 300;

function cell(result: Result | undefined, placed: Placings, settings: Settings, apart: boolean): Html {
  const side = apart && "apart";
  if (result === undefined) return html`<td class="reason ${side}" title="not in the results">missing</td>`;
  if (result.status === "unsupported")
    return html`<td class="reason ${side}" title="unsupported: ${result.reason}">–</td>`;
  if (result.status !== "ok") return html`<td class="fail ${side}" title="${result.reason}">${result.status}</td>`;
  const { fastest, ratio, tiedWith, unsureOf } = placingOf(result, placed);
  const depth = Math.min(1, Math.max(0, Math.log(ratio.value) / Math.log(DEEPEST)));
  const text =
    result === fastest || tiedWith.includes(fastest)
      ? html`<strong>${times(ratio.value)}</strong>`
      : times(ratio.value);
  const interval =
    result !== fastest &&
    html`<small>${ratioInterval(ratio)}</small>${unsureOf.includes(fastest) && html`<small>? unsure</small>`}${tiedWith.includes(fastest) && html`<small>= tie</small>`}`;
  return html`<td class="${side}" style="background:rgb(213 94 0 / ${Math.round(55 * depth)}%)">${text}${interval}${isStepByStep(result, settings) && html`<small>${MARKS["^"]}</small>`}</td>`;
}

export function addRatioTables(area: HTMLElement, panels: Panel[]): void {
  const filled = panels.filter(({ results }) => results.length > 0);
  if (filled.length === 0) return;
  append(
    area,
    html`<h2>Every ratio to the fastest</h2><p class="hint">Time ÷ the fastest single call in the same row, with its 95% interval. Deeper is slower, bold is the fastest or a tie with it, and a dash is unsupported. Batch throughput stands right of the double line. ${TIE_NOTE}</p>`,
  );
  for (const { label, results, settings } of filled) {
    const placed = placings(results);
    const backends = backendsIn(results);
    const batches = new Set(results.filter(isBatch).map(({ backend }) => backend));
    const firstBatch = backends.find((backend) => batches.has(backend));
    const rows = [...groupBy(results, caseLabel)].map(([name, own]) => {
      const byBackend = new Map(own.map((result) => [result.backend, result]));
      const cells = backends.map((backend) => {
        const result = byBackend.get(backend);
        return cell(result, placed, settings, backend === firstBatch);
      });
      return html`<tr><th scope="row">${name}</th>${cells}</tr>`;
    });
    const head = backends.map(
      (backend) =>
        html`<th scope="col" class="number">${backend}${batches.has(backend) && html` <small>throughput</small>`}</th>`,
    );
    const table = html`<table class="ratios pinned"><thead><tr><th scope="col">case</th>${head}</tr></thead><tbody>${rows}</tbody></table>`;
    append(
      area,
      html`<div class="card">${label && html`<p class="machine">${label}</p>`}${scrolling("Every ratio to the fastest", table)}</div>`,
    );
  }
}
