/** results.csv: a row for each result. It holds no environment and no rounds. */
import { stringify } from "csv-stringify/sync";
import type { Results } from "../../results/schema.js";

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
  "ownMemory",
  "bytesPerCall",
  "ownFormula",
  "benchFile",
  "callByCall",
  "optimisedAway",
];

/**
 * An apostrophe goes before text that a spreadsheet would run as a formula, and before text that starts with
 * one or with a space, so that reading can undo it. (csv-stringify's own escaping cannot be undone.)
 */
export const NEEDS_GUARD = /^[=+\-@＝＋－＠'\s]/;

export function toCsv({ results, settings: { formulas = [] } }: Results): string {
  const rows = results.map((result) => ({ ...result, ownFormula: formulas.includes(result.operation) || undefined }));
  return stringify(rows, {
    header: true,
    columns: COLUMNS,
    // Quoted, so that a spreadsheet that splits on these finds no formula after one.
    quoted_match: /[;\t]|\s$/,
    cast: { string: (text) => (NEEDS_GUARD.test(text) ? `'${text}` : text), boolean: String },
  });
}
