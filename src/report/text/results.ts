/** A run for the terminal and for Markdown: a table for each operation, then the verdict. */
import { groupBy } from "../../results/keys.js";
import { machineLabel } from "../../results/machine.js";
import { placings, rankings } from "../../results/ranking.js";
import type { Results } from "../../results/schema.js";
import { markdownText, plainText } from "./escape.js";
import { caveatsOf, operationTable, RANKING_NOTE, rankingTable, rankingTitle } from "./results-tables.js";
import { markdownTable, type TextTable, terminalTable, wrapped } from "./table.js";

function partsOf(data: Results): { tables: [string, TextTable][]; notes: string[] } {
  const placed = placings(data.results);
  const operations = [...groupBy(data.results, ({ operation }) => operation)];
  return {
    tables: [
      ...operations.map(([name, own]): [string, TextTable] => [name, operationTable(own, placed)]),
      ...rankings(data.results).map((ranking): [string, TextTable] => [
        `Verdict: ${rankingTitle(ranking)}`,
        rankingTable(ranking),
      ]),
    ],
    notes: [RANKING_NOTE, `Times are per matrix, on ${machineLabel(data.environment)}.`, ...caveatsOf(data)],
  };
}

export function toTerminal(data: Results): string {
  const { tables, notes } = partsOf(data);
  const blocks = tables.map(([title, table]) => `${wrapped(plainText(title))}\n${terminalTable(table)}`);
  return `${[...blocks, notes.map((note) => wrapped(plainText(note))).join("\n")].join("\n\n")}\n`;
}

export function toMarkdown(data: Results): string {
  const { tables, notes } = partsOf(data);
  const blocks = tables.map(([title, table]) => `### ${markdownText(title)}\n\n${markdownTable(table)}`);
  return `${[...blocks, ...notes.map(markdownText)].join("\n\n")}\n`;
}
