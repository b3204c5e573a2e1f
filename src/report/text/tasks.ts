/** The tasks of bench files, group by group. They are often not rivals, so none is crowned. */

import { listed } from "../../lists.js";
import { bytesText, counted, duration, hasUnsettledTime, ratioInterval, times } from "../../results/figures.js";
import { distinct, groupBy, isFaulty, isImported, isTimed } from "../../results/keys.js";
import { fastestOf } from "../../results/ranking.js";
import { ratioOf } from "../../results/ratio.js";
import type { Result, TimedResult } from "../../results/schema.js";
import type { TextTable } from "./table.js";

const labelOf = ({ operation, backend }: Result): string => `${operation} > ${backend}`;

function spreadOf(task: TimedResult): string {
  const { medianNs, lowNs, highNs, replicates } = task;
  if (replicates === 1) return "once";
  return hasUnsettledTime(task)
    ? "unsettled"
    : `±${((100 * Math.max(highNs - medianNs, medianNs - lowNs)) / medianNs).toFixed(1)}%`;
}

/** In the order of the file. A ratio is to the group's fastest task that does any work. */
export function taskTable(group: Result[]): TextTable {
  const working = group.filter(isTimed).filter(({ optimisedAway }) => !optimisedAway);
  const fastest = working.length > 1 ? fastestOf(working) : undefined;
  const rows = group.map((task) => {
    if (!isTimed(task)) return [task.backend, `${task.status}: ${task.reason}`];
    const ratio = fastest && !task.optimisedAway ? ratioOf([[task, fastest]]) : undefined;
    return [
      task.backend,
      duration(task.medianNs),
      spreadOf(task),
      ratio ? times(ratio.value) : "",
      ratio && !ratio.once && task !== fastest ? ratioInterval(ratio) : "",
      bytesText(task),
      task.optimisedAway ? "empty" : task.callByCall ? "call by call" : "",
    ];
  });
  return { head: ["task", ">time", ">95%", ">ratio", ">95% interval", ">bytes", ""], rows };
}

export const TASKS_NOTE =
  "A time is for one call, and a ratio is to the fastest task of its group. Bytes are the garbage that a call leaves. Nothing checks a task's answers.";

export function taskCount(tasks: Result[]): string {
  const failed = tasks.filter(isFaulty).length;
  const groups = distinct(tasks.map(({ operation }) => operation)).length;
  return `${counted(tasks.length, "task")} in ${counted(groups, "group")}${failed > 0 ? `, of which ${failed} failed` : ""}.`;
}

/** What a reader must know of some of the tasks. */
export function taskWarnings(tasks: Result[]): string[] {
  const timed = tasks.filter(isTimed);
  const empty = timed.filter(({ optimisedAway }) => optimisedAway).map(labelOf);
  return [
    empty.length > 0 &&
      `No more than an empty task: ${listed(empty)}. The engine may have removed the work; return its result, and read its inputs from an array.`,
    timed.some(({ callByCall }) => callByCall) &&
      "A task that is asynchronous, or has a hook around each call, is timed call by call. Its time includes some tens of ns for the clock.",
    timed.some(isImported) &&
      "vitest reads the clock around each call, so each of its times includes some tens of ns for that.",
  ].filter((warning) => warning !== false);
}

export const failedTasks = (tasks: Result[]): string[] =>
  tasks.flatMap((task) => (isTimed(task) || !isFaulty(task) ? [] : `${labelOf(task)}: ${task.status}: ${task.reason}`));

export const taskGroups = (tasks: Result[]): [title: string, tasks: Result[]][] => [
  ...groupBy(tasks, ({ operation }) => operation),
];
