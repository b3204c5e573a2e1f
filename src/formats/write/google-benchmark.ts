/** Google Benchmark's JSON. What it has no field for is kept under `matmark` keys. */
import { mean, median, sampleStandardDeviation } from "simple-statistics";
import { isTimed } from "../../results/keys.js";
import type { Results, TimedResult } from "../../results/schema.js";
import { tidy } from "../../results/statistics.js";
import { nameFromKey } from "../benchmark-names.js";
import { toJson } from "./json.js";

const KEPT = [
  "operation",
  "shape",
  "precision",
  "backend",
  "batch",
  "fused",
  "composed",
  "ownMemory",
  "bytesPerCall",
  "benchFile",
  "callByCall",
  "optimisedAway",
] as const;

/** What `compare.py -a` shows. Google Benchmark gives none for a single repetition, which is then shown itself. */
function aggregatesOf(times: number[]): Record<string, number> {
  if (times.length === 1) return {};
  const stddev = sampleStandardDeviation(times);
  return { mean: mean(times), median: median(times), stddev, cv: stddev / mean(times) };
}

/** A repetition for each round; the median alone where the rounds are not there to give it. */
function rowsFor(result: TimedResult, family: number): object[] {
  const { roundsNs, medianNs } = result;
  const times = roundsNs.length > 0 && tidy(median(roundsNs), 15) === medianNs ? roundsNs : [medianNs];
  const name = nameFromKey(result);
  const row = (time: number, fields: object): object => ({
    name,
    family_index: family,
    per_family_instance_index: 0,
    run_name: name,
    repetitions: times.length,
    threads: 1,
    ...fields,
    // Only real time is measured, but compare.py needs both fields.
    real_time: time,
    cpu_time: time,
    time_unit: "ns",
    matmark: Object.fromEntries(KEPT.map((field) => [field, result[field]])),
  });
  return [
    // The time is per call already.
    ...times.map((ns, index) => row(ns, { run_type: "iteration", repetition_index: index, iterations: 1 })),
    ...Object.entries(aggregatesOf(times)).map(([statistic, value]) =>
      row(tidy(value, 15), {
        name: `${name}_${statistic}`,
        run_type: "aggregate",
        aggregate_name: statistic,
        aggregate_unit: statistic === "cv" ? "percentage" : "time",
        iterations: times.length,
      }),
    ),
  ];
}

export function toGoogleBenchmark({ environment, settings, results }: Results): string {
  const matmark = { environment, settings, untimed: results.filter((result) => !isTimed(result)) };
  return toJson({
    context: {
      date: environment.time,
      executable: "matmark",
      num_cpus: environment.cores,
      json_schema_version: 1,
      matmark,
    },
    benchmarks: results.filter(isTimed).flatMap(rowsFor),
  });
}
