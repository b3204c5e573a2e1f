/** A run as text. The terminal ends with the answer, where the eye lands, and Markdown begins with it. */
import { adviceOn } from "../../results/advice.js";
import { groupBy, isTask, isTimed } from "../../results/keys.js";
import { machineLabel } from "../../results/machine.js";
import { placings, rankings } from "../../results/ranking.js";
import type { Results } from "../../results/schema.js";
import { adviceTable } from "./advice-table.js";
import { answerOf } from "./answer.js";
import { markdownText, plainText } from "./escape.js";
import { timeGrid } from "./grid.js";
import { BYTES_NOTE, caveatsOf, faultNotes, mannerNotes, RANKING_NOTE, RATIO_NOTE, unsupportedNotes } from "./notes.js";
import { operationTable, rankingTable, rankingTitle } from "./results-tables.js";
import { describedGrid, markdownTable, type TextTable, terminalGrid, terminalTable, wrapped } from "./table.js";
import { failedTasks, TASKS_NOTE, taskCount, taskGroups, taskTable, taskWarnings } from "./tasks.js";
import { unsureNotes } from "./unsure.js";
import { worthSentences } from "./worth.js";

interface Parts {
  details: [title: string, TextTable][];
  detailNotes: string[];
  grid: TextTable;
  notes: string[];
  /** The answer's table, and the sentences under it. */
  table?: TextTable;
  answer: string[];
}

const runNotes = (data: Results): string[] => [...caveatsOf(data), `Measured on ${machineLabel(data.environment)}.`];

/** For all but the tasks of bench files. */
function partsOf(whole: Results, wantsDetails: boolean): Parts | undefined {
  const results = whole.results.filter((result) => !isTask(result));
  if (results.length === 0) return undefined;
  const data = { ...whole, results };
  const placed = placings(results);
  const details: Parts["details"] = [];
  for (const [name, own] of groupBy(results, ({ operation }) => operation)) {
    details.push([name, operationTable(own, placed, data.settings)]);
  }
  for (const ranking of rankings(results, placed)) {
    details.push([`Verdict: ${rankingTitle(ranking)}`, rankingTable(ranking)]);
  }
  const { single, batches } = adviceOn(data, placed);
  const [grid, { table, key, sentences, isUnsure }] = [timeGrid(data, placed, wantsDetails), answerOf(data)];
  if (table && batches.length > 0) details.push(["Advice: batch throughput", adviceTable(batches)]);
  if (table && single.length > 0) details.push(["Advice: one matrix a call", adviceTable(single)]);
  const unsure = unsureNotes(data, placed, isUnsure);
  const hasBytes = results.some((result) => isTimed(result) && result.bytesPerCall !== undefined);
  const given = (texts: (string | false | undefined)[]): string[] => texts.flatMap((text) => text || []);
  return {
    details,
    detailNotes: given([
      ...unsure.detail,
      ...unsupportedNotes(data, true),
      RATIO_NOTE,
      RANKING_NOTE,
      hasBytes && BYTES_NOTE,
    ]),
    grid: grid.table,
    notes: given([grid.key, ...mannerNotes(results), ...runNotes(whole)]),
    table,
    answer: given([
      key.join("  "),
      ...sentences,
      ...worthSentences(data),
      ...unsure.answer,
      ...unsupportedNotes(data, false),
      ...faultNotes(results),
    ]),
  };
}

/** `isAlone` if the run has nothing else. */
function taskPartsOf(data: Results, isAlone: boolean): Pick<Parts, "details" | "notes" | "answer"> {
  const tasks = data.results.filter(isTask);
  if (tasks.length === 0) return { details: [], notes: [], answer: [] };
  return {
    details: taskGroups(tasks).map(([title, group]) => [title, taskTable(group)]),
    notes: [TASKS_NOTE, ...(isAlone ? runNotes(data) : [])],
    answer: [taskCount(tasks), ...taskWarnings(tasks), ...failedTasks(tasks)],
  };
}

/** The details are printed unasked if all still fits in this many lines. */
const SCREEN_LINES = 60;

const lines = (texts: string[]): string => texts.map((line) => `${wrapped(plainText(line), 2)}\n`).join("");
const tablesOf = (details: Parts["details"]): string =>
  details.map(([title, table]) => `${wrapped(plainText(title))}\n${terminalTable(table)}\n\n`).join("");

const answerText = ({ table, answer }: Parts): string =>
  `${table ? `${describedGrid(table)}\n` : ""}${table && answer.length > 0 ? "\n" : ""}${lines(answer)}`;

function figuresOf(parts: Parts, wantsDetails: boolean): string {
  const { details, detailNotes, grid, notes } = parts;
  const summary = `${terminalGrid(grid)}\n\n${lines(notes)}`;
  const whole = `${tablesOf(details)}${lines(detailNotes)}\n${summary}`;
  const showsAll = wantsDetails || `${whole}\n${answerText(parts)}`.split("\n").length <= SCREEN_LINES;
  return showsAll ? whole : `${summary}--details prints every interval, ratio and error, and the garbage.\n`;
}

export function toTerminal(data: Results, wantsDetails = false): { figures: string; answer: string } {
  const parts = partsOf(data, wantsDetails);
  const tasks = taskPartsOf(data, !parts);
  return {
    figures: [tablesOf(tasks.details) + lines(tasks.notes), parts && figuresOf(parts, wantsDetails)]
      .filter(Boolean)
      .join("\n"),
    answer: `\n${[lines(tasks.answer), parts && answerText(parts)].filter(Boolean).join("\n")}`,
  };
}

export function toMarkdown(data: Results): string {
  const parts = partsOf(data, true);
  const tasks = taskPartsOf(data, !parts);
  const sections = (details: Parts["details"]): string[] =>
    details.map(([title, table]) => `### ${markdownText(title)}\n\n${markdownTable(table)}`);
  const blocks = [
    ...(parts?.table ? [markdownTable(parts.table)] : []),
    ...[...(parts?.answer ?? []), ...tasks.answer].map(markdownText),
    ...(parts
      ? [
          markdownTable(parts.grid),
          ...parts.notes.map(markdownText),
          ...sections(parts.details),
          ...parts.detailNotes.map(markdownText),
        ]
      : []),
    ...sections(tasks.details),
    ...tasks.notes.map(markdownText),
  ];
  return `${blocks.join("\n\n")}\n`;
}
