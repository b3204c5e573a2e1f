import type { Accuracy } from "../../accuracy/survey.js";
import { distinct } from "../../results/keys.js";
import { accuracyNotes } from "../text/accuracy.js";
import { environmentList, page } from "./frame.js";
import { html } from "./html.js";

export function accuracyPage({ rows, environment, settings }: Accuracy): string {
  const tried = rows.filter(({ status }) => status !== "unsupported");
  const failing = distinct(tried.filter((row) => row.status !== "ok" || !row.pass).map(({ backend }) => backend));
  const passing = distinct(tried.map(({ backend }) => backend)).filter((backend) => !failing.includes(backend));
  const body = html`<section class="card answer">
<p class="lead">Passing every row: <strong>${passing.join(", ") || "none"}</strong>. Failing some: ${failing.join(", ") || "none"}.</p>
${accuracyNotes(rows).map((note) => html`<p>${note}</p>`)}</section>
<div id="app"></div>
<h2>How it was run</h2>
<div class="card">${environmentList(environment, { Method: `${settings.samples} matrices for each row and size, seed ${settings.seed}, inverses against exact fractions` })}</div>`;
  return page("matmark accuracy", body, { kind: "accuracy", rows });
}
