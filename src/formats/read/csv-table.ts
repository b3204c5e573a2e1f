/** Finds a table in CSV text, whatever the delimiter, the header's spelling and the text above it. */
import { parse } from "csv-parse/sync";
import { messageOf, UsageError } from "../../usage-error.js";
import type { Note } from "./decode.js";

export interface TableRow {
  line: number;
  /** By column name, in lower case with only its letters and digits. A cell that is missing reads as "". */
  cell(column: string): string;
  /** The same, with any space that was inside its quotes. */
  text(column: string): string;
}

export interface Table {
  preamble: string;
  delimiter: string;
  rows: TableRow[];
}

const DELIMITERS = [",", ";", "\t", "|"];

const columnName = (header: string): string => header.toLowerCase().replace(/[^a-z0-9]/g, "");

function recordsOf(text: string, delimiter: string, firstLine: number): { line: number; cells: string[] }[] {
  const records: { line: number; cells: string[] }[] = [];
  try {
    parse(text, {
      delimiter,
      record_delimiter: ["\r\n", "\n", "\r"],
      relax_column_count: true,
      relax_quotes: true,
      trim: true,
      on_record: (cells: string[], { lines }) => {
        if (cells.some((cell) => cell.trim() !== "")) records.push({ line: firstLine + lines - 1, cells });
        return null;
      },
    });
  } catch (error) {
    throw new UsageError(`it is cut off, or its quotes do not pair up (${messageOf(error)})`);
  }
  return records;
}

function tableFrom(text: string, start: number, firstLine: number, delimiter: string, note: Note): Table {
  const [header, ...records] = recordsOf(text.slice(start), delimiter, firstLine);
  const names = header.cells.map(columnName);
  const twice = names.find((name, at) => name !== "" && names.indexOf(name) < at);
  if (twice) throw new UsageError(`line ${header.line}: the column "${twice}" appears twice`);
  const last = records.at(-1);
  const usual = records.at(-2)?.cells.length ?? names.length;
  if (last && !/[\r\n]\s*$/.test(text.slice(-80)) && last.cells.length < Math.min(usual, names.length)) {
    throw new UsageError(`it is cut off in line ${last.line}`);
  }
  const rows = records.flatMap(({ line, cells }): TableRow[] => {
    if (cells.every((cell, at) => columnName(cell) === names[at])) return [];
    if (cells.filter((cell) => cell !== "").length === 1) {
      note(`line ${line} is not a result, and was left out: ${cells.join("").slice(0, 80)}`);
      return [];
    }
    const text = (column: string): string => cells[names.indexOf(column)] ?? "";
    return [{ line, text, cell: (column) => text(column).trim() }];
  });
  return { preamble: text.slice(0, start), delimiter, rows };
}

/** The table whose header is the first line to name all the `required` columns. */
export function findTable(text: string, required: string[], note: Note): Table | undefined {
  let line = 0;
  for (const { 0: content, index } of text.matchAll(/([^\r\n]*)(\r\n|\r|\n|$)/g)) {
    line++;
    const delimiter = DELIMITERS.find((candidate) => {
      const names = content.slice(0, 10_000).split(candidate).map(columnName);
      return required.every((name) => names.includes(name));
    });
    if (delimiter) return tableFrom(text, index, line, delimiter, note);
  }
  return undefined;
}
