/** The top of the results page. It is written into the file, and again by the page's script for what the controls choose. */
import { listed } from "../../lists.js";
import { type Advice, adviceOn } from "../../results/advice.js";
import { distinct, isFaulty, isTask } from "../../results/keys.js";
import { type MachineRuns, missingShards, type Run } from "../../results/merge.js";
import { placings, rankings } from "../../results/ranking.js";
import type { Result } from "../../results/schema.js";
import { adviceTable, BATCH_NOTE } from "../text/advice-table.js";
import { answerOf, type TableAnswer } from "../text/answer.js";
import { TIE_NOTE } from "../text/marks.js";
import { caveatsOf, mannerNotes, RANKING_NOTE, unsupportedNotes } from "../text/notes.js";
import { rankingTable, rankingTitle } from "../text/results-tables.js";
import { headingText } from "../text/table.js";
import { failedTasks, TASKS_NOTE, taskCount, taskWarnings } from "../text/tasks.js";
import { unsureNotes } from "../text/unsure.js";
import { worthSentences } from "../text/worth.js";
import { type Content, type Html, html, htmlTable, notices, scrolling } from "./html.js";

const MOST_FAILURES = 5;

function scoreTable({ table, referenceRows, key }: TableAnswer): Content {
  if (table === undefined) return undefined;
  const [title, , ...sizes] = table.head.map(headingText);
  const rows = table.rows.map(
    ([name, words, ...cells], at) =>
      html`<tr class="${at < referenceRows && "reason"}"><th scope="row">${name} <small>${words}</small></th>${cells.map((cell) => html`<td class="number">${cell}</td>`)}</tr>`,
  );
  const head = sizes.map((size) => html`<th scope="col" class="number">${size}</th>`);
  return html`<h2>${title}</h2>${scrolling(title, html`<table class="scores pinned"><thead><tr><td></td>${head}</tr></thead><tbody>${rows}</tbody></table>`)}
<p class="hint">Each figure is a mean over the size's operations. Below 1× is slower.</p>${key.map((line) => html`<p class="hint">${line}</p>`)}`;
}

function adviceIn(label: string, advice: Advice[]): Content {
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

/** A run of tasks alone has no terms. */
function answerTo(whole: Run): { lead: Content; terms?: Html } {
  const [tasks, run] = [
    whole.results.filter(isTask),
    { ...whole, results: whole.results.filter((result) => !isTask(result)) },
  ];
  if (whole.results.length === 0)
    return { lead: html`<p class="lead">Its latest run has none of what is selected.</p>` };
  if (run.results.length === 0) return { lead: aboutTasks(tasks, runWarnings(whole)) };
  const [placed, answer] = [placings(run.results), answerOf(run)];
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
  const unsure = unsureNotes(run, placed, answer.isUnsure);
  const noteOf = ([note, flags]: typeof unsure.answer): Content =>
    note && html`<p>${note} ${flags && html`<code class="flags">${flags}</code>`}</p>`;
  const terms = html`${notices(warnings)}
${unsure.answer.length > 0 && [noteOf(unsure.answer), html`<p class="hint">${TIE_NOTE}</p>`]}
${mannerNotes(run.results).map((note) => html`<p class="hint">${note}</p>`)}
<details><summary>The best backend for each size, and who beats it</summary><p class="hint">${TIE_NOTE}</p>
${adviceIn("The best backend for each size", single)}
${batches.length > 0 && html`<h3>Batch throughput</h3><p>${BATCH_NOTE}</p>${adviceIn("The best backend for batches", batches)}`}
${noteOf(unsure.detail)}</details>
<details><summary>Overall ranking</summary><p>${RANKING_NOTE}</p><div class="grid">${ranked}</div></details>`;
  const sentences = [...answer.sentences, ...worthSentences(run)].map((each) => html`<p class="lead">${each}</p>`);
  return {
    lead: [
      html`<div class="beside"><div>${scoreTable(answer)}</div><div>${sentences}</div></div>`,
      aboutTasks(tasks, []),
    ],
    terms,
  };
}

/** `lead` stands above the first chart, and `terms` under it. */
export function answerCards(machines: MachineRuns[]): Record<"lead" | "terms", Content> {
  const several = machines.length > 1;
  const answers = machines.map(({ label, runs }) => {
    const latest = runs.length > 1 && `, from the latest of ${runs.length} runs`;
    return { machine: html`<p class="machine">On ${label}${latest}</p>`, ...answerTo(runs[runs.length - 1]) };
  });
  const apart =
    "These results come from different machines, runtimes or kinds of calls. They stand side by side and are never pooled.";
  return {
    lead: answers.map(({ machine, lead }) => html`<section class="card answer">${lead}${machine}</section>`),
    terms: [
      notices([...(several ? [apart] : []), ...machines.flatMap(({ warning }) => warning ?? [])]),
      answers.map(({ machine, terms }) => terms && html`<section class="card">${several && machine}${terms}</section>`),
    ],
  };
}
