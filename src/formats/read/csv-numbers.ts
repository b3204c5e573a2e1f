/** Numbers in a table that may have been through a spreadsheet. The decimal mark is decided for the whole file. */
import { UsageError } from "../../usage-error.js";
import type { Table, TableRow } from "./csv-table.js";

type Mark = "." | ",";

/** 1.234 or 1,234: a little over one, or over a thousand. */
const AMBIGUOUS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const NOT_A_NUMBER = /^[+-]?(nan(\(.*\))?|inf(inity)?)$/i;

const compact = (text: string): string => text.replace(/(?<=\d)[\s'’](?=\d{3})/g, "").replace(/−/g, "-");

function markShownBy(text: string): Mark | undefined {
  const marks = text.match(/[.,]/g) ?? [];
  if (marks.length === 0 || AMBIGUOUS.test(text)) return undefined;
  const onlyGroups = marks.length > 1 && marks.every((mark) => mark === marks[0]);
  return (marks.at(-1) === ".") !== onlyGroups ? "." : ",";
}

function decimalMark({ rows, delimiter }: Table, columns: string[]): Mark {
  const cells = rows.flatMap((row) => columns.map((column) => ({ line: row.line, text: compact(row.cell(column)) })));
  const [point, comma] = [".", ","].map((mark) => cells.find(({ text }) => markShownBy(text) === mark));
  if (point && comma) {
    throw new UsageError(
      `it mixes decimal marks: ${point.text} in line ${point.line}, ${comma.text} in line ${comma.line}; use one`,
    );
  }
  if (point || comma) return point ? "." : ",";
  const usual = delimiter === ";" ? "," : ".";
  const doubtful = cells.find(({ text }) => AMBIGUOUS.test(text) && !text.includes(usual));
  if (doubtful) {
    throw new UsageError(
      `line ${doubtful.line}: ${doubtful.text} may hold a decimal mark or a thousands separator; save it with "${usual}" as the decimal mark and no separators`,
    );
  }
  return usual;
}

/** Reads the given columns: an empty cell as `undefined`, and "NaN" or "inf" as NaN. */
export function numberReader(table: Table, columns: string[]): (row: TableRow, column: string) => number | undefined {
  const mark = decimalMark(table, columns);
  const groups = mark === "." ? /,(?=\d{3}(\D|$))/g : /\.(?=\d{3}(\D|$))/g;
  return (row, column) => {
    const text = compact(row.cell(column));
    if (text === "") return undefined;
    if (NOT_A_NUMBER.test(text)) return Number.NaN;
    const plain = text.replace(groups, "").replace(",", ".");
    if (/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(plain)) return Number(plain);
    throw new UsageError(`line ${row.line}: "${row.cell(column)}" in the column "${column}" is not a number`);
  };
}
