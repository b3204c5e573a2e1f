/** The top of the results page: what to use, on what terms, and who beats it. */

import { listed } from "../../lists.js";
import { type Advice, adviceOn } from "../../results/advice.js";
import { distinct, isFaulty, isTask } from "../../results/keys.js";
import { missingShards, type Run } from "../../results/merge.js";
import { placings, rankings } from "../../results/ranking.js";
import type { Result } from "../../results/schema.js";
import { adviceTable, BATCH_NOTE } from "../text/advice-table.js";
import { conclusions } from "../text/answer.js";
import { caveatsOf, mannerNotes, RANKING_NOTE, RATIO_NOTE, unsupportedNotes } from "../text/notes.js";
import { rankingTable, rankingTitle } from "../text/results-tables.js";
import { failedTasks, TASKS_NOTE, taskCount, taskWarnings } from "../text/tasks.js";
import { unsureNote } from "../text/unsure.js";
import { worthSentences } from "../text/worth.js";
import { type Content, type Html, html, htmlTable, notices } from "./html.js";

/** The characters that fit on one line of the page at its widest. */
const LINE = 136;
const MOST_FAILURES = 5;

function lead(single: Advice[]): Content {
  const concluded = conclusions(single, LINE);
  if (typeof concluded === "string") return html`<p class="lead">${concluded}</p>`;
  return concluded.map(({ question, chosen, terms }) => {
    const names = chosen.map(({ backend, where }, at) => html`${at > 0 && "; "}<strong>${backend}</strong>${where}`);
    return html`<p class="lead"><span class="question">${question}:</span> ${names}.${terms}</p>`;
  });
}

function table(label: string, advice: Advice[]): Content {
  return advice.length > 0 && html`<div class="advice">${htmlTable(label, adviceTable(advice))}</div>`;
}

function runWarnings(run: Run): string[] {
  const missing = missingShards(run);
  return [
    ...caveatsOf(run),
    ...(missing.length > 0 ? [`Shards that are not among this machine's files: ${listed(missing)}.`] : []),
  ];
}

function aboutTasks(tasks: Result[], warnings: string[]): Content {
  const failed = failedTasks(tasks);
  const shown =
    failed.length > MOST_FAILURES
      ? [...failed.slice(0, MOST_FAILURES), "The other failures are in their groups below."]
      : failed;
  return (
    tasks.length > 0 &&
    html`<p class="lead"><strong>${taskCount(tasks)}</strong></p>${notices([...shown, ...taskWarnings(tasks), ...warnings])}<p class="hint">${TASKS_NOTE} Under each figure is its 95% interval.</p>`
  );
}

/** `lead` stands above the first chart, and `terms` under it. A run of tasks alone has no terms. */
export function answer(whole: Run): { lead: Content; terms?: Html } {
  const [tasks, run] = [
    whole.results.filter(isTask),
    { ...whole, results: whole.results.filter((result) => !isTask(result)) },
  ];
  if (run.results.length === 0) return { lead: aboutTasks(tasks, runWarnings(whole)) };
  const placed = placings(run.results);
  const { single, batches } = adviceOn(run, placed);
  const faulty = distinct(run.results.filter(isFaulty).map(({ backend }) => backend));
  const warnings = [
    ...runWarnings(whole),
    ...unsupportedNotes(run, false),
    ...(faulty.length > 0 ? [`Wrong or failed in some cases, which have no time: ${listed(faulty)}.`] : []),
  ];
  const ranked = rankings(run.results, placed).map((ranking) => {
    const title = rankingTitle(ranking);
    return html`<div><h3>${title}</h3>${htmlTable(title, rankingTable(ranking))}</div>`;
  });
  const [unsure, flags] = unsureNote(run, placed, single);
  const terms = html`${notices(warnings)}
${unsure && html`<p>${unsure} ${flags && html`<code class="flags">${flags}</code>`}</p>`}
${mannerNotes(run.results).map((note) => html`<p class="hint">${note}</p>`)}
<details><summary>The best backend for each size, and who beats it</summary>
${table("The best backend for each size", single)}
${batches.length > 0 && html`<h3>Batch throughput</h3><p>${BATCH_NOTE}</p>${table("The best backend for batches", batches)}`}
<p class="hint">${RATIO_NOTE}</p></details>
<details><summary>Overall ranking</summary><p>${RANKING_NOTE}</p><div class="grid">${ranked}</div></details>`;
  return {
    lead: [
      lead(single),
      worthSentences(run).map((sentence) => html`<p class="lead">${sentence}</p>`),
      aboutTasks(tasks, []),
    ],
    terms,
  };
}
