/** A run as text. The terminal ends with the answer, where the eye lands, and Markdown begins with it. */
import { adviceOn } from "../../results/advice.js";
import { groupBy } from "../../results/keys.js";
import { machineLabel } from "../../results/machine.js";
import { placings, rankings } from "../../results/ranking.js";
import type { Results } from "../../results/schema.js";
import { adviceTable } from "./advice-table.js";
import { batchSentence, conclusions, sentenceOf } from "./answer.js";
import { markdownText, plainText } from "./escape.js";
import { timeGrid } from "./grid.js";
import { BYTES_NOTE, caveatsOf, faultNotes, mannerNotes, RANKING_NOTE, RATIO_NOTE, unsupportedNotes } from "./notes.js";
import { operationTable, rankingTable, rankingTitle } from "./results-tables.js";
import { markdownTable, type TextTable, terminalGrid, terminalTable, wrapped } from "./table.js";
import { unsureNote } from "./unsure.js";
import { worthSentences } from "./worth.js";

interface Parts {
  details: [title: string, TextTable][];
  detailNotes: string[];
  grid: TextTable;
  notes: string[];
  answer: string[];
}

function partsOf(data: Results): Parts {
  const { results, environment } = data;
  const placed = placings(results);
  const details: Parts["details"] = [];
  for (const [name, own] of groupBy(results, ({ operation }) => operation)) {
    details.push([name, operationTable(own, placed)]);
  }
  for (const ranking of rankings(results, placed)) {
    details.push([`Verdict: ${rankingTitle(ranking)}`, rankingTable(ranking)]);
  }
  const { single, batches } = adviceOn(data, placed);
  const concluded = conclusions(single);
  if (batches.length > 0) details.push(["Answer: batch throughput", adviceTable(batches)]);
  if (typeof concluded !== "string") details.push(["Answer: one matrix a call", adviceTable(single)]);

  const { table, key } = timeGrid(results, placed);
  const answer = [
    ...(typeof concluded === "string" ? [concluded] : concluded.map(sentenceOf)),
    batchSentence(batches),
    ...worthSentences(data),
    ...unsureNote(data, placed, single),
    ...unsupportedNotes(data, false),
    ...faultNotes(results),
  ];
  return {
    details,
    detailNotes: [...unsupportedNotes(data, true), RATIO_NOTE, RANKING_NOTE, BYTES_NOTE],
    grid: table,
    notes: [...key, ...mannerNotes(results), ...caveatsOf(data), `Measured on ${machineLabel(environment)}.`],
    answer: answer.filter((line) => line !== undefined),
  };
}

/** The details are printed unasked if all still fits in this many lines. */
const SCREEN_LINES = 60;

export function toTerminal(data: Results, wantsDetails = false): { figures: string; answer: string } {
  const { details, detailNotes, grid, notes, answer } = partsOf(data);
  const lines = (texts: string[]): string => texts.map((line) => `${wrapped(plainText(line), 2)}\n`).join("");
  const tables = details.map(([title, table]) => `${wrapped(plainText(title))}\n${terminalTable(table)}\n\n`);
  const [summary, end] = [`${terminalGrid(grid)}\n\n${lines(notes)}`, `\n${lines(answer)}`];
  const whole = `${tables.join("")}${lines(detailNotes)}\n${summary}`;
  const showsAll = wantsDetails || (whole + end).split("\n").length <= SCREEN_LINES;
  return {
    figures: showsAll ? whole : `${summary}--details prints every interval, ratio and error, and the garbage.\n`,
    answer: end,
  };
}

export function toMarkdown(data: Results): string {
  const { details, detailNotes, grid, notes, answer } = partsOf(data);
  const blocks = [
    ...answer.map(markdownText),
    markdownTable(grid),
    ...notes.map(markdownText),
    ...details.map(([title, table]) => `### ${markdownText(title)}\n\n${markdownTable(table)}`),
    ...detailNotes.map(markdownText),
  ];
  return `${blocks.join("\n\n")}\n`;
}
