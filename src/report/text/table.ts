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

function linesOf({ head, rows }: TextTable): { line: string; lastStart: number }[] {
  const lines = [head.map(headingText), ...rows.map((row) => row.map(plainText))];
  const runsOn = (row: string[], at: number): boolean =>
    at === row.length - 1 && (at < head.length - 1 || !isRightAligned(head[at]));
  const widths = head.map((_, at) =>
    lines.reduce((widest, row) => Math.max(widest, runsOn(row, at) ? 0 : (row[at]?.length ?? 0)), 0),
  );
  return lines.map((row) => {
    const cells = row.map((cell, at) =>
      runsOn(row, at) ? cell : cell[isRightAligned(head[at]) ? "padStart" : "padEnd"](widths[at]),
    );
    const line = `  ${cells.join("  ")}`;
    return { line: line.trimEnd(), lastStart: line.length - cells[cells.length - 1].length };
  });
}

/** Where figures would be wrapped, the first column's labels get lines of their own instead. */
export function terminalTable(table: TextTable): string {
  const { head, rows } = table;
  let lines = linesOf(table);
  if (lines[0].line.length > WIDTH) {
    const apart = rows.flatMap(([label, ...rest]) => [...(label ? [[label]] : []), ["", ...rest]]);
    lines = linesOf({ head: ["", ...head.slice(1)], rows: apart });
  }
  return lines.map(({ line, lastStart }) => wrapped(line, lastStart > 60 ? 6 : lastStart)).join("\n");
}

/** The headings take turns on `depth` lines, so that each may reach back over its neighbour's column. */
function gridLines({ head, rows }: TextTable, depth: number): string[] {
  const [names, cells] = [
    head.map((heading) => plainText(headingText(heading))),
    rows.map((row) => row.map(plainText)),
  ];
  const widths = names.map((_, at) => cells.reduce((most, row) => Math.max(most, row[at].length), 0));
  // Even columns make it plain which heading is whose.
  const even =
    depth > 1 ? Math.min(9, Math.floor((WIDTH - Math.max(widths[0], names[0].length)) / (names.length - 1))) : 0;
  const ends: number[] = [];
  for (const [at, { length }] of names.entries()) {
    ends.push(
      Math.max(
        at === 0 ? widths[0] : ends[at - 1] + Math.max(even, 2 + widths[at]),
        (ends[at - depth] ?? -2) + 2 + length,
      ),
    );
  }
  const line = (row: string[]): string =>
    row.reduce((before, cell, at) => (cell ? before + cell.padStart(ends[at] - before.length) : before));
  const headings = Array.from({ length: depth }, (_, level) =>
    names.map((name, at) => (at % depth === depth - 1 - level ? name : "")),
  );
  return [...headings, ...cells].map(line);
}

/** Labels and figures. Columns that do not fit go on in a further table, with the labels repeated. */
export function terminalGrid({ head, rows }: TextTable): string {
  const linesFor = (columns: number[]): string[] | undefined => {
    const pick = (row: string[]): string[] => [row[0], ...columns.map((at) => row[at])];
    const layouts = [1, 2].map((depth) => gridLines({ head: pick(head), rows: rows.map(pick) }, depth));
    const fitting = layouts.find((lines) => lines.every(({ length }) => length <= WIDTH));
    return fitting ?? (columns.length === 1 ? layouts[0].map((line) => wrapped(line, 2)) : undefined);
  };
  const parts: number[][] = [];
  for (let at = 1; at < head.length; at++) {
    const last = parts.at(-1);
    if (last && linesFor([...last, at])) last.push(at);
    else parts.push([at]);
  }
  return parts.map((columns) => linesFor(columns)?.join("\n")).join("\n\n");
}

export function markdownTable({ head, rows }: TextTable): string {
  const line = (cells: string[]): string => `| ${head.map((_, at) => cells[at] ?? "").join(" | ")} |`;
  return [
    line(head.map((heading) => markdownText(headingText(heading)))),
    line(head.map((heading) => (isRightAligned(heading) ? "--:" : "---"))),
    ...rows.map((row) => line(row.map(markdownText))),
  ].join("\n");
}
