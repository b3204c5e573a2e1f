/** A run for the terminal and for Markdown: a table for each operation, the rankings, and last the answer. */
import { adviceOn } from "../../results/advice.js";
import { groupBy } from "../../results/keys.js";
import { machineLabel } from "../../results/machine.js";
import { placings, rankings } from "../../results/ranking.js";
import type { Results } from "../../results/schema.js";
import { adviceTable, conclusions } from "./answer.js";
import { markdownText, plainText } from "./escape.js";
import { caveatsOf, mannerNotes, RANKING_NOTE, RATIO_NOTE } from "./notes.js";
import { operationTable, rankingTable, rankingTitle } from "./results-tables.js";
import { markdownTable, type TextTable, terminalTable, wrapped } from "./table.js";

interface Section {
  tables: [title: string, TextTable][];
  lines: string[];
}

function sectionsOf(data: Results): { figures: Section; answer: Section } {
  const { results, environment } = data;
  const placed = placings(results);
  const figures: Section = {
    tables: [],
    lines: [
      `Times are per matrix, on ${machineLabel(environment)}.`,
      RATIO_NOTE,
      RANKING_NOTE,
      ...mannerNotes(results),
      ...caveatsOf(data),
    ],
  };
  for (const [name, own] of groupBy(results, ({ operation }) => operation)) {
    figures.tables.push([name, operationTable(own, placed)]);
  }
  for (const ranking of rankings(results, placed)) {
    figures.tables.push([`Verdict: ${rankingTitle(ranking)}`, rankingTable(ranking)]);
  }

  const { single, batches } = adviceOn(data, placed);
  const concluded = conclusions(single);
  const answer: Section = { tables: [], lines: [] };
  if (batches.length > 0) answer.tables.push(["Answer: batch throughput", adviceTable(batches)]);
  if (typeof concluded === "string") {
    answer.lines.push(concluded);
  } else {
    answer.tables.push(["Answer: one matrix a call", adviceTable(single)]);
    for (const { question, backend, terms } of concluded) answer.lines.push(`${question}: ${backend}${terms}`);
  }
  return { figures, answer };
}

function inTerminal({ tables, lines }: Section): string {
  const blocks = tables.map(([title, table]) => `${wrapped(plainText(title))}\n${terminalTable(table)}`);
  return `${[...blocks, lines.map((line) => wrapped(plainText(line), 2)).join("\n")].join("\n\n")}\n`;
}

export function toTerminal(data: Results): { figures: string; answer: string } {
  const { figures, answer } = sectionsOf(data);
  return { figures: inTerminal(figures), answer: `\n${inTerminal(answer)}` };
}

export function toMarkdown(data: Results): string {
  const blocks = Object.values(sectionsOf(data)).flatMap(({ tables, lines }) => [
    ...tables.map(([title, table]) => `### ${markdownText(title)}\n\n${markdownTable(table)}`),
    ...lines.map(markdownText),
  ]);
  return `${blocks.join("\n\n")}\n`;
}
