/** results.csv, as matmark wrote it or as a spreadsheet saved it. */

import { distinct } from "../../results/keys.js";
import { type Result, type Results, resultSchema, resultsOf, settingsSchema } from "../../results/schema.js";
import { UsageError } from "../../usage-error.js";
import { NEEDS_GUARD } from "../write/csv.js";
import { checked } from "./checked.js";
import { numberReader } from "./csv-numbers.js";
import type { Table } from "./csv-table.js";
import { respelt } from "./spelling.js";

const NUMERIC = ["batch", "medianNs", "lowNs", "highNs", "error", "replicates", "bytesPerCall"];

export const REQUIRED_COLUMNS = ["operation", "backend", "status", "medianns"];

const isTrue = (cell: string): boolean => /^(true|1|yes)$/i.test(cell);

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
      ...(isTrue(row.cell("fused")) && { fused: true }),
      ...(isTrue(row.cell("ownmemory")) && { ownMemory: true }),
      ...(isTrue(row.cell("callbycall")) && { callByCall: true }),
      ...(isTrue(row.cell("optimisedaway")) && { optimisedAway: true }),
      ...(text("benchfile") && { benchFile: text("benchfile") }),
      ...(text("composed") && { composed: text("composed") }),
    };
    return checked(resultSchema, result, `line ${row.line}: `);
  });
  const own = results.filter((_, at) => isTrue(table.rows[at].cell("ownformula")));
  const [calls, other] = distinct(table.rows.map((row) => row.cell("calls").toLowerCase() || "independent"));
  if (other) throw new UsageError(`it has both ${calls} and ${other} calls; keep each run in a file of its own`);
  const settings = checked(settingsSchema, {
    ...(own.length > 0 && { formulas: distinct(own.map(({ operation }) => operation)) }),
    ...(calls !== "independent" && { calls }),
  });
  return respelt(resultsOf({ results, settings }));
}
