/** The tasks of bench files: a card for each group, in which every task has a row and a bar. */
import { groupBy, isTask, isTimed } from "../../results/keys.js";
import type { MachineRuns } from "../../results/merge.js";
import type { Result } from "../../results/schema.js";
import { taskGroups, taskTable } from "../text/tasks.js";
import { type Content, type Html, html } from "./html.js";

/** Bars are in proportion, unless most would then be too short to see. */
const WIDEST_RANGE = 100;

function groupCard(title: string, tasks: Result[], machine: string | undefined): Html {
  const times = tasks.filter(isTimed).flatMap(({ medianNs, optimisedAway }) => (optimisedAway ? [] : medianNs));
  const [least, most] = [Math.min(...times), Math.max(...times)];
  const isLog = most > WIDEST_RANGE * least;
  const shareOf = (ns: number): number =>
    isLog ? Math.log((3 * ns) / least) / Math.log((3 * most) / least) : ns / most;
  const { rows } = taskTable(tasks);
  const lines = tasks.map((task, at) => {
    const [name, time, spread, ratio, interval, bytes, remark] = rows[at];
    if (!isTimed(task)) return html`<tr><th scope="row">${name}</th><td class="fail" colspan="3">${time}</td></tr>`;
    const width = task.optimisedAway ? 0 : (100 * shareOf(task.medianNs)).toFixed(1);
    return html`<tr><th scope="row">${name}${remark && html` <span class="tag">${remark}</span>`}<span class="bar" style="width:${width}%"></span></th>
<td class="number">${time}<small>${spread}</small></td><td class="number">${ratio}<small>${interval}</small></td><td class="number">${bytes}</td></tr>`;
  });
  const about = [
    machine,
    !title.includes(tasks[0].benchFile ?? "") && tasks[0].benchFile,
    isLog && "bars on a log scale",
  ];
  return html`<section class="card group"><h3>${title}</h3><p class="machine">${about.filter(Boolean).join(" · ")}</p>
<table><thead><tr><th scope="col">task</th><th scope="col" class="number">time</th><th scope="col" class="number">ratio</th><th scope="col" class="number">bytes</th></tr></thead><tbody>${lines}</tbody></table></section>`;
}

/** Each machine's latest run. One group's cards from several machines stand together. */
export function taskCards(machines: MachineRuns[]): Content {
  const cards = machines.flatMap(({ label, runs }) =>
    taskGroups(runs[runs.length - 1].results.filter(isTask)).map(([title, tasks]) => ({
      title,
      card: groupCard(title, tasks, machines.length > 1 ? label : undefined),
    })),
  );
  if (cards.length === 0) return undefined;
  const ordered = [...groupBy(cards, ({ title }) => title).values()].flat();
  return html`<div class="${machines.length > 1 ? "grid" : "groups"}">${ordered.map(({ card }) => card)}</div>`;
}
