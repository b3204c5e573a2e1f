/** Google Benchmark's JSON. What it has no field for, matmark's export keeps under `matmark` keys. */
import { median } from "simple-statistics";
import { z } from "zod";
import { isTimed } from "../results/keys.js";
import { environmentSchema, type Results, resultSchema, settingsSchema, type TimedResult } from "../results/schema.js";
import { tidy } from "../results/statistics.js";
import { nameFromKey } from "./benchmark-names.js";
import { type BenchmarkRow, resultsFromRows, splitAggregate } from "./benchmark-rows.js";
import { checked } from "./checked.js";
import type { Note } from "./decode.js";
import { resultsOf, toJson } from "./matmark-json.js";

const keySchema = z.object({
  operation: z.string().min(1),
  shape: z.string(),
  precision: z.string(),
  backend: z.string().min(1),
  batch: z.int().positive(),
});

const rowSchema = z.object({
  name: z.string().min(1),
  ...z
    .object({
      run_name: z.string().min(1),
      run_type: z.string(),
      aggregate_name: z.string(),
      repetitions: z.int().nonnegative(),
      // Bare NaN and Infinity have become null by now.
      real_time: z.number().nullable(),
      time_unit: z.string(),
      error_occurred: z.boolean(),
      error_message: z.string(),
      skipped: z.boolean(),
      skip_message: z.string(),
      matmark: keySchema,
    })
    .partial().shape,
});

const fileSchema = z.object({
  context: z
    .object({
      date: z.string(),
      num_cpus: z.number(),
      mhz_per_cpu: z.number().nullable(),
      matmark: z.object({ environment: environmentSchema, settings: settingsSchema, untimed: z.array(resultSchema) }),
    })
    .partial()
    .default({}),
  benchmarks: z.array(rowSchema),
});

function rowOf(row: z.infer<typeof rowSchema>, at: number): BenchmarkRow {
  const split = row.run_type === "iteration" ? { name: row.name } : splitAggregate(row.name);
  return {
    where: `benchmarks[${at}] (${row.name})`,
    name: row.run_name ?? split.name,
    aggregate: row.aggregate_name ?? split.aggregate,
    realTime: row.real_time === null ? Number.NaN : row.real_time,
    unit: row.time_unit,
    repetitions: row.repetitions,
    key: row.matmark,
    ...(row.skipped && { fault: { status: "unsupported", reason: row.skip_message || "skipped" } }),
    ...(row.error_occurred && { fault: { status: "failed", reason: row.error_message || "an error occurred" } }),
  };
}

/** The library names no CPU model; its count and clock are all that tell machines apart. */
export function nativeEnvironment(time?: string, cores?: number, megahertz?: number | null): Results["environment"] {
  return {
    runtime: "native",
    ...(time && { time }),
    ...(cores && { cores }),
    ...(megahertz && { cpu: `${Math.round(megahertz)} MHz` }),
  };
}

export function fromGoogleBenchmarkJson(data: unknown, pattern: RegExp | undefined, note: Note): Results {
  const { context, benchmarks } = checked(fileSchema, data);
  const { matmark } = context;
  return resultsOf({
    environment: matmark?.environment ?? nativeEnvironment(context.date, context.num_cpus, context.mhz_per_cpu),
    settings: matmark?.settings ?? {},
    results: [...resultsFromRows(benchmarks.map(rowOf), pattern, note), ...(matmark?.untimed ?? [])],
  });
}

/** A repetition for each round; the median alone where the rounds are not there to give it. */
function rowsFor(result: TimedResult, family: number): object[] {
  const { operation, shape, precision, backend, batch, roundsNs, medianNs } = result;
  const times = roundsNs.length > 0 && tidy(median(roundsNs), 15) === medianNs ? roundsNs : [medianNs];
  const name = nameFromKey(result);
  return times.map((ns, index) => ({
    name,
    family_index: family,
    per_family_instance_index: 0,
    run_name: name,
    run_type: "iteration",
    repetitions: times.length,
    repetition_index: index,
    threads: 1,
    // The time is per call already, and only real time is measured; compare.py needs both fields.
    iterations: 1,
    real_time: ns,
    cpu_time: ns,
    time_unit: "ns",
    matmark: { operation, shape, precision, backend, batch },
  }));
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
