/** Google Benchmark's CSV, with the free text that it writes above the header. */
import type { Results } from "../../results/schema.js";
import { resultsOf } from "../../results/schema.js";
import { UsageError } from "../../usage-error.js";
import { rolesOf } from "./benchmark-aggregates.js";
import { type BenchmarkRow, resultsFromRows } from "./benchmark-rows.js";
import { numberReader } from "./csv-numbers.js";
import type { Table } from "./csv-table.js";
import type { Note } from "./decode.js";
import { nativeEnvironment } from "./google-benchmark-json.js";

export const REQUIRED_COLUMNS = ["name", "realtime"];

/** A count has no fraction, so a mark in it only groups digits, unless a spreadsheet wrote "20.00" or "2.0E+01". */
function countIn(cell: string): number | undefined {
  const text = cell.normalize("NFKC");
  const count = /e/i.test(text) ? text.replace(",", ".") : text.replace(/[.,]0{1,2}$/, "").replace(/[\s.,'’]/g, "");
  return count === "" || Number.isNaN(Number(count)) ? undefined : Number(count);
}

export function fromGoogleBenchmarkCsv(table: Table, pattern: RegExp | undefined, note: Note): Results {
  const number = numberReader(table, ["realtime", "cputime"]);
  const names = table.rows.map((row) => ({ name: row.cell("name"), iterations: countIn(row.cell("iterations")) }));
  const roles = rolesOf(names, table.preamble);
  const rows = table.rows.map((row, at): BenchmarkRow => {
    const where = `line ${row.line}`;
    if (row.cell("name") === "") throw new UsageError(`${where}: it has no name`);
    const failed = /^(true|1|yes)$/i.test(row.cell("erroroccurred"));
    const message = row.cell("errormessage");
    const realTime = number(row, "realtime");
    return {
      where,
      ...roles[at],
      realTime,
      unit: row.cell("timeunit"),
      // A skipped benchmark has a message but no error.
      ...(message && !realTime && { fault: { status: "unsupported", reason: message } }),
      ...(failed && { fault: { status: "failed", reason: message || "an error occurred" } }),
    };
  });
  const time = /\d{4}-\d\d-\d\d[T ][\d:]+(?:Z|[+-][\d:]+)?/.exec(table.preamble)?.[0];
  const [cores, megahertz] = (/Run on \((\d+) X (\d+(?:\.\d+)?)/i.exec(table.preamble) ?? []).slice(1).map(Number);
  const caches = [...table.preamble.matchAll(/\bL(\d) (\w+) (\d+) ?K/g)].map(([, level, type, kibibytes]) => ({
    level: Number(level),
    type,
    size: 1024 * Number(kibibytes),
  }));
  return resultsOf({
    environment: nativeEnvironment({ date: time, num_cpus: cores, mhz_per_cpu: megahertz, caches }),
    results: resultsFromRows(rows, pattern, note),
  });
}
