/** results.csv: a row for each result. It holds no environment and no rounds. */
import { stringify } from "csv-stringify/sync";
import { type Result, type Results, resultSchema } from "../results/schema.js";
import { checked } from "./checked.js";
import { numberReader } from "./csv-numbers.js";
import type { Table } from "./csv-table.js";
import { resultsOf } from "./matmark-json.js";
import { respelt } from "./spelling.js";

const COLUMNS = [
  "operation",
  "shape",
  "precision",
  "backend",
  "batch",
  "status",
  "medianNs",
  "lowNs",
  "highNs",
  "error",
  "reason",
  "replicates",
  "verified",
  "fused",
  "composed",
];
const NUMERIC = ["batch", "medianNs", "lowNs", "highNs", "error", "replicates"];

export const REQUIRED_COLUMNS = ["operation", "backend", "status", "medianns"];

/**
 * An apostrophe goes before text that a spreadsheet would run as a formula, and before text that starts with
 * one or with a space, so that reading can undo it. (csv-stringify's own escaping cannot be undone.)
 */
const NEEDS_GUARD = /^[=+\-@＝＋－＠'\s]/;

export function toCsv({ results }: Pick<Results, "results">): string {
  return stringify(results, {
    header: true,
    columns: COLUMNS,
    // Quoted, so that a spreadsheet that splits on these finds no formula after one.
    quoted_match: /[;\t]|\s$/,
    cast: { string: (text) => (NEEDS_GUARD.test(text) ? `'${text}` : text), boolean: String },
  });
}

export function fromMatmarkCsv(table: Table): Results {
  const number = numberReader(
    table,
    NUMERIC.map((column) => column.toLowerCase()),
  );
  const results = table.rows.map((row): Result => {
    const text = (column: string): string => {
      const cell = row.text(column);
      return cell.startsWith("'") && NEEDS_GUARD.test(cell.slice(1)) ? cell.slice(1) : cell;
    };
    const status = row.cell("status").toLowerCase();
    const figures = NUMERIC.filter((column) => status === "ok" || column === "batch")
      .map((column) => [column, number(row, column.toLowerCase())])
      .filter(([column, value]) => value !== undefined && !(column === "error" && Number.isNaN(value)));
    const result = {
      operation: text("operation"),
      shape: text("shape"),
      precision: text("precision"),
      backend: text("backend"),
      status,
      ...Object.fromEntries(figures),
      ...(status !== "ok" && { reason: text("reason") }),
      ...(/^(false|0|no)$/i.test(row.cell("verified")) && { verified: false }),
      ...(/^(true|1|yes)$/i.test(row.cell("fused")) && { fused: true }),
      ...(text("composed") && { composed: text("composed") }),
    };
    return checked(resultSchema, result, `line ${row.line}: `);
  });
  return respelt(resultsOf({ results }));
}
