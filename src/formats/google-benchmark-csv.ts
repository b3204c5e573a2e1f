/** Google Benchmark's CSV, with the free text that it writes above the header. */
import type { Results } from "../results/schema.js";
import { UsageError } from "../usage-error.js";
import { type BenchmarkRow, resultsFromRows, splitAggregate } from "./benchmark-rows.js";
import { numberReader } from "./csv-numbers.js";
import type { Table } from "./csv-table.js";
import type { Note } from "./decode.js";
import { nativeEnvironment } from "./google-benchmark-json.js";
import { resultsOf } from "./matmark-json.js";

export const REQUIRED_COLUMNS = ["name", "realtime"];

export function fromGoogleBenchmarkCsv(table: Table, pattern: RegExp | undefined, note: Note): Results {
  const number = numberReader(table, ["realtime", "cputime"]);
  const rows = table.rows.map((row): BenchmarkRow => {
    const where = `line ${row.line}`;
    if (row.cell("name") === "") throw new UsageError(`${where}: it has no name`);
    const failed = /^(true|1|yes)$/i.test(row.cell("erroroccurred"));
    const message = row.cell("errormessage");
    const realTime = number(row, "realtime");
    return {
      where,
      ...splitAggregate(row.cell("name")),
      realTime,
      unit: row.cell("timeunit"),
      // A skipped benchmark has a message but no error.
      ...(message && !realTime && { fault: { status: "unsupported", reason: message } }),
      ...(failed && { fault: { status: "failed", reason: message || "an error occurred" } }),
    };
  });
  const time = /\d{4}-\d\d-\d\d[T ][\d:]+(?:Z|[+-][\d:]+)?/.exec(table.preamble)?.[0];
  const [cores, megahertz] = (/Run on \((\d+) X (\d+(?:\.\d+)?)/i.exec(table.preamble) ?? []).slice(1).map(Number);
  return resultsOf({
    environment: nativeEnvironment(time, cores, megahertz),
    results: resultsFromRows(rows, pattern, note),
  });
}
