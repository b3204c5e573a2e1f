/** The top of the results page: what to use, by how much it wins, and what it leaves out. */

import { type Advice, adviceBySize } from "../../results/advice.js";
import { counted, times } from "../../results/figures.js";
import { distinct, groupBy, isFaulty } from "../../results/keys.js";
import { missingShards, type Run } from "../../results/merge.js";
import { type Ranking, rankings } from "../../results/ranking.js";
import { caveatsOf, RANKING_NOTE, rankingTable, rankingTitle } from "../text/results-tables.js";
import { type Content, type Html, html, htmlTable, notices } from "./html.js";

/** A table cell names this many things, then counts the rest. */
const LISTED = 6;

function listed(items: string[], separator = ", "): string {
  return [...items.slice(0, LISTED), ...(items.length > LISTED ? [`${items.length - LISTED} more`] : [])].join(
    separator,
  );
}

const sizeOf = ({ shape, precision }: Advice): string => `${shape} ${precision}`.trim() || "any";

function headline(advice: Advice[]): Html {
  const winners = [...groupBy(advice, ({ backend }) => backend)];
  if (winners.length === 0) return html`No backend that takes one matrix a call has a time here.`;
  if (advice.every(({ rivals }) => rivals.length === 0))
    return html`No case has two single-call backends with a time, so there is nothing to choose between.`;
  if (winners.length === 1) return html`Use <strong>${winners[0][0]}</strong> at every size measured here.`;
  const parts = winners.map(
    ([backend, own], at) => html`${at > 0 && "; "}<strong>${backend}</strong> for ${listed(own.map(sizeOf))}`,
  );
  return html`Use ${parts}.`;
}

function adviceRow(advice: Advice): Content[] {
  const { backend, rivals, cases, close, beatenAt, gaps } = advice;
  const margins = rivals.map(
    (rival) => `${rival.backend} ${times(rival.ratio)}${rival.cases < cases ? ` (in ${rival.cases} of ${cases})` : ""}`,
  );
  const remarks = [
    close && `Too close to call against ${rivals[0].backend}.`,
    ...[...groupBy(beatenAt, (each) => each.backend)].map(
      ([rival, own]) => `${rival} is faster at ${listed(own.map(({ operation }) => operation))}.`,
    ),
    gaps.length > 0 && `Does not cover ${listed(gaps)}.`,
  ];
  return [
    sizeOf(advice),
    html`<strong>${backend}</strong>`,
    listed(margins) || "no rival",
    remarks.filter(Boolean).join(" ") || "Covers and wins every case.",
  ];
}

function throughput(all: Ranking[]): Content {
  const lines = all.flatMap(({ batch, precision, cases, standings: [{ backend, ratio, covered, againstCalls }] }) => {
    if (!batch || ratio === undefined) return [];
    const gain =
      againstCalls > 0 && ` and gets through ${times(1 / ratio)} as many matrices as the fastest single call`;
    return html`<li>${precision}: <strong>${backend}</strong> covers ${covered} of ${counted(cases, "case")}${gain}.</li>`;
  });
  return (
    lines.length > 0 &&
    html`<h3>Batch throughput</h3><p>For many independent matrices at once. It says nothing about one call's latency, and is ranked apart.</p><ul>${lines}</ul>`
  );
}

export function answer(run: Run): Html {
  const advice = adviceBySize(run.results);
  const all = rankings(run.results);
  const faulty = distinct(run.results.filter(isFaulty).map(({ backend }) => backend));
  const missing = missingShards(run);
  const warnings = [
    ...caveatsOf(run),
    ...(faulty.length > 0 ? [`Wrong or failed in some cases, which have no time: ${listed(faulty)}.`] : []),
    ...(missing.length > 0 ? [`Shards that are not among this machine's files: ${listed(missing)}.`] : []),
  ];
  return html`<p class="lead">${headline(advice)}</p>
${notices(warnings)}
${advice.length > 0 && html`<div class="advice">${htmlTable("The best backend for each size", { head: ["size", "use", "the others take", "but"], rows: advice.map(adviceRow) })}</div>`}
${throughput(all)}
<details><summary>Overall ranking</summary><p>${RANKING_NOTE}</p>
<div class="grid">${all.map((ranking) => html`<div><h3>${rankingTitle(ranking)}</h3>${htmlTable(rankingTitle(ranking), rankingTable(ranking))}</div>`)}</div></details>`;
}
