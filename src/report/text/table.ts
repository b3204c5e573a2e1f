/** A table as data, so that the terminal, Markdown and the page show the same figures. */
import { markdownText, plainText } from "./escape.js";

export interface TextTable {
  /** A heading that starts with ">" is that of a right-aligned column. */
  head: string[];
  /** A row may be short: its last cell then runs on across the remaining columns. */
  rows: string[][];
}

export const isRightAligned = (heading: string): boolean => heading.startsWith(">");
export const headingText = (heading: string): string => heading.replace(/^>/, "");

export const WIDTH = 100;

/** Breaks at spaces; lines after the first start at `indent`. */
export function wrapped(line: string, indent = 0): string {
  const lines: string[] = [];
  let rest = line;
  while (rest.length > WIDTH) {
    const space = rest.lastIndexOf(" ", WIDTH);
    const end = space > indent ? space : WIDTH;
    lines.push(rest.slice(0, end).trimEnd());
    rest = " ".repeat(indent) + rest.slice(end).trimStart();
  }
  return [...lines, rest].join("\n");
}

export function terminalTable({ head, rows }: TextTable): string {
  const lines = [head.map(headingText), ...rows.map((row) => row.map(plainText))];
  const runsOn = (row: string[], at: number): boolean =>
    at === row.length - 1 && (at < head.length - 1 || !isRightAligned(head[at]));
  const widths = head.map((_, at) =>
    lines.reduce((widest, row) => Math.max(widest, runsOn(row, at) ? 0 : (row[at]?.length ?? 0)), 0),
  );
  return lines
    .map((row) => {
      const cells = row.map((cell, at) =>
        runsOn(row, at) ? cell : cell[isRightAligned(head[at]) ? "padStart" : "padEnd"](widths[at]),
      );
      const line = `  ${cells.join("  ")}`;
      const lastStart = line.length - cells[cells.length - 1].length;
      return wrapped(line.trimEnd(), lastStart > 60 ? 6 : lastStart);
    })
    .join("\n");
}

export function markdownTable({ head, rows }: TextTable): string {
  const line = (cells: string[]): string => `| ${head.map((_, at) => cells[at] ?? "").join(" | ")} |`;
  return [
    line(head.map((heading) => markdownText(headingText(heading)))),
    line(head.map((heading) => (isRightAligned(heading) ? "--:" : "---"))),
    ...rows.map((row) => line(row.map(markdownText))),
  ].join("\n");
}

/** Deals a wide table's columns out to tables that fit the terminal, each with the first column repeated. */
export function foldedTables({ head, rows }: TextTable): TextTable[] {
  const widths = head.map((heading, at) => 2 + Math.max(heading.length, ...rows.map((row) => row[at].length)));
  const groups = [[0]];
  for (let at = 1; at < head.length; at++) {
    const last = groups[groups.length - 1];
    if (last.length > 1 && last.reduce((total, column) => total + widths[column], widths[at]) > WIDTH)
      groups.push([0, at]);
    else last.push(at);
  }
  return groups.map((columns) => ({
    head: columns.map((at) => head[at]),
    rows: rows.map((row) => columns.map((at) => row[at])),
  }));
}
