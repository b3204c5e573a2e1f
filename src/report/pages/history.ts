/** history.html. Its first screen says what changed, where, and by how much. */
import { change } from "../../results/figures.js";
import type { History } from "../../results/history.js";
import { keyLabel } from "../../results/keys.js";
import {
  historyExplanation,
  historyHeadline,
  placeOf,
  placesOf,
  type RowStep,
  sizeOf,
  skippedLines,
  stepsTable,
  wholeRangeTable,
} from "../text/history.js";
import { environmentList, page } from "./frame.js";
import { type Html, html, htmlTable, notices } from "./html.js";

const [MOST_PLACES, MOST_NAMES] = [5, 2];

/** All the cases that one commit changed in one way, the largest change first. */
function placeItem(same: RowStep[], history: History): Html {
  const [{ step }] = same;
  const changes = [same[same.length - 1], same[0]].flatMap((each) => (each.step.ratio ? change(each.step.ratio) : []));
  const names = same.slice(0, MOST_NAMES).map(({ row }) => keyLabel(row));
  return html`<li><b class="${step.verdict}">${step.verdict} ${[...new Set(changes)].join(" to ")}</b> <span>${placeOf(step, history)}</span>
<small>${names.join(", ")}${same.length > MOST_NAMES && ` and ${same.length - MOST_NAMES} more`}</small></li>`;
}

/** The places with the largest changes, oldest first. */
function placeList(history: History): Html {
  const places = placesOf(history);
  const largest = places.toSorted(([x], [y]) => sizeOf(y) - sizeOf(x)).slice(0, MOST_PLACES);
  const items = places.filter((same) => largest.includes(same)).map((same) => placeItem(same, history));
  return html`<ul class="steps">${items}</ul>${places.length > MOST_PLACES && html`<p class="hint">The smaller steps are listed under the chart.</p>`}`;
}

export function historyPage(history: History): string {
  const steps = stepsTable(history);
  const body = html`<section class="card answer"><p class="lead"><b>${historyHeadline(history)}</b></p>${placeList(history)}</section>
${notices(history.warnings)}
<div id="controls"></div>
<div id="app"></div>
<p class="hint">${historyExplanation(history)}</p>
${steps.rows.length > 0 && html`<h2>Steps</h2>${htmlTable("Steps", steps, "wordy")}`}
${notices(skippedLines(history))}
<h2>The whole range</h2>
${htmlTable("The whole range", wholeRangeTable(history))}
<h2>How it was run</h2>
<div class="card">${environmentList(history.environment, { Range: history.range })}</div>`;
  return page("matmark history", body, { kind: "history", history }, history.environment);
}
