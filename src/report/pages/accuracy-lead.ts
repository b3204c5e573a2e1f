/** The top of accuracy.html. It is written into the file, and again by the page's script for the size that is chosen. */
import type { AccuracyRow } from "../../accuracy/survey.js";
import { accuracyNotes } from "../text/accuracy.js";
import { accuracyFindings } from "../text/accuracy-summary.js";
import { type Html, html } from "./html.js";

export function accuracyLead(rows: AccuracyRow[]): Html {
  const findings = accuracyFindings(rows).map(
    ({ label, text, isAlarming }) => html`<p class="lead"><b class="${isAlarming && "fail"}">${label}:</b> ${text}</p>`,
  );
  return html`<section class="card answer">${findings}${accuracyNotes(rows).map((note) => html`<p class="hint">${note}</p>`)}</section>`;
}
