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

/** Each heading ends where its column does. The first may reach back over the labels, as far as their own heading allows. */
function gridLines({ head, rows }: TextTable, gap: number): string[] {
  const lines = [head.map(headingText), ...rows].map((row) => row.map(plainText));
  let end = 0;
  const ends = head.map((_, at) => {
    const widths = lines.map((row) => row[at].length + (at === 1 ? row[0].length : 0));
    end += at === 0 ? 0 : gap + widths.reduce((x, y) => Math.max(x, y));
    return end;
  });
  return lines.map((row) =>
    row.reduce((line, cell, at) => (cell ? line + cell.padStart(ends[at] - line.length) : line)),
  );
}

/** Labels and figures. Columns that do not fit go on in a further table, with the labels repeated. */
export function terminalGrid({ head, rows }: TextTable): string {
  const bare = rows.map(([label, ...cells]) => [label, ...cells.map((cell) => cell.replace(/(?<=\d),(?=\d{3})/g, ""))]);
  const linesFor = (columns: number[]): string[] | undefined => {
    const pick = (row: string[]): string[] => [row[0], ...columns.map((at) => row[at])];
    const layout = (cells: string[][], gap: number): string[] =>
      gridLines({ head: pick(head), rows: cells.map(pick) }, gap);
    // It is squeezed only if that keeps it in one piece.
    const layouts = [
      layout(rows, 2),
      ...(columns.length === head.length - 1 ? [layout(rows, 1), layout(bare, 1)] : []),
    ];
    const fitting = layouts.find((lines) => lines.every(({ length }) => length <= WIDTH));
    return fitting ?? (columns.length === 1 ? layouts[0].map((line) => wrapped(line, 2)) : undefined);
  };
  const all = head.slice(1).map((_, at) => at + 1);
  const parts: number[][] = linesFor(all) ? [all] : [];
  for (const at of parts.length > 0 ? [] : all) {
    const last = parts.at(-1);
    if (last && linesFor([...last, at])) last.push(at);
    else parts.push([at]);
  }
  return parts.map((columns) => linesFor(columns)?.join("\n")).join("\n\n");
}

/** A grid whose rows have a name and then a few words. The first heading stands over both. */
export function describedGrid({ head: [title, , ...head], rows }: TextTable): string {
  const width = Math.max(...rows.map(([name]) => name.length));
  const labelled = rows.map(([name, words, ...cells]) => [`${name.padEnd(width)}  ${words}`, ...cells]);
  return terminalGrid({ head: [title, ...head], rows: labelled }).replace(/ +$/gm, "");
}

export function markdownTable({ head, rows }: TextTable): string {
  const line = (cells: string[]): string => `| ${head.map((_, at) => cells[at] ?? "").join(" | ")} |`;
  return [
    line(head.map((heading) => markdownText(headingText(heading)))),
    line(head.map((heading) => (isRightAligned(heading) ? "--:" : "---"))),
    ...rows.map((row) => line(row.map(markdownText))),
  ].join("\n");
}
