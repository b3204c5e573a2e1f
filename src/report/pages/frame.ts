/** The frame of every page: one file, with its style, script and data inside, that may load nothing else. */

import { readFileSync } from "node:fs";
import type { AccuracyRow } from "../../accuracy/survey.js";
import type { CsvParts } from "../../formats/write/csv.js";
import { type Calls, callsOf, withCalls } from "../../results/calls.js";
import type { Comparison } from "../../results/comparison.js";
import type { History } from "../../results/history.js";
import { distinct } from "../../results/keys.js";
import { machineLabel } from "../../results/machine.js";
import type { MachineRuns } from "../../results/merge.js";
import type { Environment } from "../../results/schema.js";
import { type Content, Html, html } from "./html.js";

export type PageData =
  | { kind: "results"; machines: MachineRuns[]; formulas: Record<string, string>; csv: CsvParts[] }
  | { kind: "comparison"; comparison: Comparison }
  | { kind: "history"; history: History }
  | { kind: "accuracy"; rows: AccuracyRow[] };

const POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:";

/** The build bundles these from client/. */
const asset = (name: string): Html =>
  new Html(readFileSync(new URL(`../../../dist/report/${name}`, import.meta.url), "utf8"));

function settingsIn(data: PageData): { calls?: Calls }[] {
  if (data.kind === "results") return data.machines.map(({ runs }) => runs[0].settings);
  return data.kind === "accuracy" ? [] : [data.kind === "history" ? data.history : data.comparison];
}

/** `environment` is named in saved charts. A page of several machines has none, and names one in each chart. */
export function page(title: string, body: Content, data: PageData, environment?: Environment): string {
  const [calls, ...otherCalls] = distinct(settingsIn(data).map(callsOf));
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<link rel="icon" href="data:,">
<title>${title}</title>
<style>${asset("style.css")}</style>
</head>
<body data-machine="${environment && withCalls(machineLabel(environment), { calls })}" data-calls="${otherCalls.length === 0 && calls}">
<main>
<header><h1>${title}</h1><button type="button" id="theme">Light / dark</button></header>
${body}
<noscript><p class="notice">The charts need JavaScript.</p></noscript>
</main>
<script type="application/json" id="data">${new Html(JSON.stringify(data).replaceAll("<", "\\u003c"))}</script>
<script>${asset("main.js")}</script>
</body>
</html>
`.text;
}

export function environmentList(environment: Environment, more: Record<string, Content> = {}): Html {
  const { time, cpu, cores, os, runtime, runtimeVersion, pinned, pinnedCpu, commit, libraries = {} } = environment;
  const facts: Record<string, Content> = {
    Time: time,
    CPU: [cpu, cores && `${cores} CPUs`].filter(Boolean).join(", "),
    System: os,
    Runtime: [runtime, runtimeVersion].filter(Boolean).join(" "),
    "Pinned to one CPU":
      pinned !== undefined && (pinned ? `yes${pinnedCpu === undefined ? "" : `, number ${pinnedCpu}`}` : "no"),
    Commit: commit,
    Libraries: Object.entries(libraries)
      .map((library) => library.join(" "))
      .join(", "),
    ...more,
  };
  return html`<dl>${Object.entries(facts).map(([term, fact]) => (fact ? html`<dt>${term}</dt><dd>${fact}</dd>` : ""))}</dl>`;
}
