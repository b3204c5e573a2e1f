/** results.csv: a row for each result. It holds no environment and no rounds. */
import { stringify } from "csv-stringify/sync";
import { fieldOf } from "../../language/describe.js";
import { machineLabel } from "../../results/machine.js";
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
  "calls",
];

/**
 * An apostrophe goes before text that a spreadsheet would run as a formula, and before text that starts with
 * one or with a space, so that reading can undo it. (csv-stringify's own escaping cannot be undone.)
 */
export const NEEDS_GUARD = /^[=+\-@＝＋－＠'\s]/;

const recordOf = (cells: unknown[]): string =>
  stringify([cells], {
    eof: false,
    // Quoted, so that a spreadsheet that splits on these finds no formula after one.
    quoted_match: /[;\t]|\s$/,
    cast: { string: (text) => (NEEDS_GUARD.test(text) ? `'${text}` : text), boolean: String },
  });

function linesOf({ results, settings: { formulas = [], calls } }: Results): string[] {
  return results.map((result) => {
    const row = {
      ...result,
      ownFormula: formulas.includes(result.operation) || undefined,
      calls: calls === "independent" ? undefined : calls,
    };
    return recordOf(COLUMNS.map((column) => fieldOf(row, column)));
  });
}

export const toCsv = (data: Results): string => `${[recordOf(COLUMNS), ...linesOf(data)].join("\n")}\n`;

/** What a page needs to save some of a run's results: each line is to be followed by `about`, which says where it was measured. */
export interface CsvParts {
  head: string;
  lines: string[];
  about: string;
}

export function csvParts(data: Results): CsvParts {
  const { environment } = data;
  const about = { machine: machineLabel(environment), commit: environment.commit, measuredAt: environment.time };
  return {
    head: recordOf([...COLUMNS, ...Object.keys(about)]),
    lines: linesOf(data),
    about: recordOf(Object.values(about)),
  };
}
