/** What each backend allocates. */

import { joined } from "../../lists.js";
import { bytesText } from "../../results/figures.js";
import { isTimed } from "../../results/keys.js";
import { backendsIn } from "../../results/ranking.js";
import { html, htmlTable } from "../pages/html.js";
import { gridOf } from "../text/grid.js";
import { BYTES_NOTE } from "../text/notes.js";
import { append } from "./dom.js";
import type { Panel } from "./view-state.js";

export function addGarbageTables(area: HTMLElement, panels: Panel[]): void {
  const cards = panels.flatMap(({ label, results: shown }) => {
    const counted = shown.filter(isTimed).filter(({ bytesPerCall }) => bytesPerCall !== undefined);
    if (counted.length === 0) return [];
    const allocating = backendsIn(counted.filter(({ bytesPerCall }) => bytesPerCall !== 0));
    const clean = backendsIn(counted).filter((backend) => !allocating.includes(backend));
    const theirs = shown.filter(({ backend }) => allocating.includes(backend));
    return html`<div class="card">${label && html`<p class="machine">${label}</p>`}
${clean.length > 0 && html`<p>None from ${joined(clean)}.</p>`}
${theirs.length > 0 && htmlTable("Garbage", gridOf("bytes", theirs, bytesText))}</div>`;
  });
  if (cards.length > 0) append(area, html`<h2>Garbage</h2><p class="hint">${BYTES_NOTE}</p>${cards}`);
}
