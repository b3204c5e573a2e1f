import type { Accuracy } from "../../accuracy/survey.js";
import { accuracyLead } from "./accuracy-lead.js";
import { environmentList, page } from "./frame.js";
import { html } from "./html.js";

export function accuracyPage({ rows, environment, settings }: Accuracy): string {
  const body = html`<div id="controls"></div>
<div id="app">${accuracyLead(rows)}</div>
<h2>How it was run</h2>
<div class="card">${environmentList(environment, { Method: `${settings.samples} matrices for each row and size, seed ${settings.seed}, inverses against exact fractions` })}</div>`;
  return page("matmark accuracy", body, { kind: "accuracy", rows }, environment);
}
