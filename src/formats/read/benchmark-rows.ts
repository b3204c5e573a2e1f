/** Google Benchmark's rows, from its JSON or its CSV, to results. */
import { distinct, groupBy, type Key, keyOf } from "../../results/keys.js";
import type { Result } from "../../results/schema.js";
import { around, criticalT, type Summary, summarise, tidy } from "../../results/statistics.js";
import { UsageError } from "../../usage-error.js";
import { keyFromName, wholeName } from "../benchmark-names.js";
import { type Role, STANDARD_STATISTICS } from "./benchmark-aggregates.js";
import type { Note } from "./decode.js";

export interface BenchmarkRow extends Role {
  /** Where the row is, for messages. */
  where: string;
  /** Which registered benchmark it is of, and which of its repetitions, where the file says. */
  instance?: string;
  repetition?: number;
  realTime?: number;
  unit?: string;
  fault?: { status: "failed" | "unsupported"; reason: string };
  /** What matmark's own export says the benchmark is. */
  key?: Key & { batch: number };
}

const NANOSECONDS: Record<string, number> = { ns: 1, us: 1e3, µs: 1e3, μs: 1e3, ms: 1e6, s: 1e9 };

function nanosecondsOf({ where, realTime, unit = "" }: BenchmarkRow): number {
  if (realTime === undefined) throw new UsageError(`${where}: it has no real_time`);
  if (!Object.hasOwn(NANOSECONDS, unit.toLowerCase())) {
    throw new UsageError(`${where}: the time_unit must be ns, us, ms or s, not "${unit}"`);
  }
  return tidy(realTime * NANOSECONDS[unit.toLowerCase()], 15);
}

const isTime = (ns: number): boolean => ns > 0 && Number.isFinite(ns);

/** A file of aggregates alone gives its median, or else its mean, with an interval if it has the deviation too. */
function fromAggregates(rows: BenchmarkRow[]): Summary | undefined {
  const [median, mean, deviation] = ["median", "mean", "stddev"].map((name) =>
    rows.find((row) => row.aggregate === name),
  );
  const centre = [median, mean].find((row) => row && isTime(nanosecondsOf(row)));
  if (centre === undefined) return undefined;
  const medianNs = nanosecondsOf(centre);
  const spread = deviation ? nanosecondsOf(deviation) / medianNs : Number.NaN;
  const replicates = (spread < 10 && centre.repetitions) || 1;
  const { low, high } = around(
    medianNs,
    replicates > 1 ? (criticalT(0.05, replicates - 1) * spread) / Math.sqrt(replicates) : 0,
  );
  return { medianNs, lowNs: tidy(low, 15), highNs: tidy(high, 15), replicates, roundsNs: [] };
}

function outcomeOf(
  rows: BenchmarkRow[],
  note: Note,
): (Summary & { status: "ok"; verified: false }) | NonNullable<BenchmarkRow["fault"]> {
  const fault = rows.find((row) => row.fault)?.fault;
  if (fault) return fault;
  const repetitions = rows.filter((row) => row.aggregate === undefined).map(nanosecondsOf);
  const times = repetitions.filter(isTime);
  if (times.length > 0 && times.length < repetitions.length) {
    note(`${rows[0].name}: ${repetitions.length - times.length} of its repetitions have no time, and were left out`);
  }
  const summary =
    times.length > 0
      ? summarise(
          times.map((ns) => [ns]),
          15,
        )
      : fromAggregates(rows);
  return summary
    ? { status: "ok", ...summary, verified: false }
    : { status: "failed", reason: "the file gives it no positive, finite time" };
}

/** Rows of one name, split into benchmarks: one benchmark has each of its repetitions and statistics only once. */
function namesakes(rows: BenchmarkRow[]): BenchmarkRow[][] {
  const means = rows.filter(({ aggregate }) => aggregate === "mean").length;
  const seen = new Map<string, number>();
  const turnOf = ({ instance, aggregate, repetition }: BenchmarkRow): number => {
    // A repetition with no number belongs with the next mean.
    if (aggregate === undefined && repetition === undefined) {
      return Math.min(seen.get(`${instance} mean`) ?? 0, Math.max(0, means - 1));
    }
    const label = `${instance} ${aggregate ?? repetition}`;
    const turn = seen.get(label) ?? 0;
    seen.set(label, turn + 1);
    return turn;
  };
  return [...groupBy(rows, (row) => `${row.instance} ${turnOf(row)}`).values()];
}

export function resultsFromRows(rows: BenchmarkRow[], pattern: RegExp | undefined, note: Note): Result[] {
  const isFit = ({ aggregate }: BenchmarkRow): boolean => aggregate === "BigO" || aggregate === "RMS";
  const fits = rows.filter(isFit);
  if (fits.length > 0) note(`${fits.length} _BigO and _RMS rows are not timings, and were left out`);
  const timings = rows.filter((row) => !isFit(row));
  const own = distinct(timings.flatMap(({ aggregate }) => aggregate ?? [])).filter(
    (name) => !STANDARD_STATISTICS.includes(name),
  );
  if (own.length > 0) note(`the statistics ${own.map((name) => `_${name}`).join(", ")} were left out`);
  const taken = new Set<string>();
  return [...groupBy(timings, ({ name, key }) => (key ? keyOf(key) : name)).values()].flatMap((sameName) => {
    const [{ name, key: given }] = sameName;
    const benchmarks = namesakes(sameName);
    if (benchmarks.length > 1)
      note(`${benchmarks.length} benchmarks share the name ${name}; the later ones are numbered`);
    return benchmarks.map((benchmark, at) => {
      let key = at > 0 ? wholeName(`${name} #${at + 1}`) : (given ?? keyFromName(name, pattern));
      if (taken.has(keyOf(key))) {
        note(`${name} maps to the same case as an earlier benchmark, so its name was kept whole`);
        key = wholeName(name);
      }
      taken.add(keyOf(key));
      return { batch: 1, ...key, ...outcomeOf(benchmark, note) };
    });
  });
}
