/** Google Benchmark's JSON. What it has no field for, matmark's export keeps under `matmark` keys. */

import { z } from "zod";
import { fieldOf } from "../../language/describe.js";
import { environmentSchema, type Results, resultSchema, resultsOf, settingsSchema } from "../../results/schema.js";
import { type Role, rolesOf } from "./benchmark-aggregates.js";
import { type BenchmarkRow, resultsFromRows } from "./benchmark-rows.js";
import { checked } from "./checked.js";
import type { Note } from "./decode.js";

const keySchema = z.object({
  operation: z.string().min(1),
  shape: z.string(),
  precision: z.string(),
  backend: z.string().min(1),
  batch: z.int().positive(),
  fused: z.boolean().optional(),
  composed: z.string().optional(),
  ownMemory: z.boolean().optional(),
  benchFile: z.string().optional(),
  callByCall: z.boolean().optional(),
  optimisedAway: z.boolean().optional(),
  bytesPerCall: z.number().nonnegative().optional(),
});

/** A field that only helps to tell rows or machines apart is no reason to refuse a file. */
const hint = <T>(schema: z.ZodType<T>): z.ZodType<T | undefined> => schema.optional().catch(undefined);

const rowSchema = z.object({
  name: z.string().min(1),
  ...z
    .object({
      run_name: z.string().min(1),
      run_type: z.string(),
      aggregate_name: z.string(),
      family_index: hint(z.number()),
      per_family_instance_index: hint(z.number()),
      repetitions: z.int().nonnegative(),
      repetition_index: hint(z.number()),
      iterations: hint(z.number()),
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
      host_name: hint(z.string()),
      caches: hint(z.array(z.object({ level: z.number(), type: z.string(), size: z.number() }))),
      num_cpus: z.number(),
      mhz_per_cpu: z.number().nullable(),
      matmark: z.object({ environment: environmentSchema, settings: settingsSchema, untimed: z.array(resultSchema) }),
    })
    .partial()
    .default({}),
  benchmarks: z.array(rowSchema),
});

/** `guess` stands in for what an old file does not say. */
function rowOf(row: z.infer<typeof rowSchema>, at: number, guess: Role): BenchmarkRow {
  const role: Role = row.run_type === "iteration" ? { name: row.name } : guess;
  return {
    where: `benchmarks[${at}] (${row.name})`,
    name: row.run_name ?? role.name,
    aggregate: row.aggregate_name ?? role.aggregate,
    instance: `${row.family_index}/${row.per_family_instance_index}`,
    repetition: row.repetition_index,
    realTime: row.real_time === null ? Number.NaN : row.real_time,
    unit: row.time_unit,
    repetitions: row.repetitions || role.repetitions,
    key: row.matmark,
    ...(row.skipped && { fault: { status: "unsupported", reason: row.skip_message || "skipped" } }),
    ...(row.error_occurred && { fault: { status: "failed", reason: row.error_message || "an error occurred" } }),
  };
}

/** The library names no CPU model, so its clock stands in that place. */
export function nativeEnvironment(context: z.infer<typeof fileSchema>["context"]): Results["environment"] {
  const { date: time, host_name: host, num_cpus: cores, mhz_per_cpu: megahertz, caches = [] } = context;
  return {
    runtime: "native",
    ...(time && { time }),
    ...(host && { host }),
    ...(cores && { cores }),
    ...(megahertz && { cpu: `${Math.round(megahertz)} MHz` }),
    ...(caches.length > 0 && {
      caches: caches.map(({ level, type, size }) => `L${level} ${type} ${Math.round(size / 1024)} KiB`).join(", "),
    }),
  };
}

/** Other tools have a list of `benchmarks` too. */
export function isGoogleBenchmark(data: object): boolean {
  const benchmarks = fieldOf(data, "benchmarks");
  const marks = ["real_time", "cpu_time", "time_unit", "run_type", "error_occurred"];
  const isRow = (row: unknown): boolean => marks.some((field) => fieldOf(row, field) !== undefined);
  return Array.isArray(benchmarks) && (benchmarks.length === 0 || benchmarks.some(isRow));
}

export function fromGoogleBenchmarkJson(data: unknown, pattern: RegExp | undefined, note: Note): Results {
  const { context, benchmarks } = checked(fileSchema, data);
  const { matmark } = context;
  const rows = rolesOf(benchmarks, context.date ?? "").map((guess, at) => rowOf(benchmarks[at], at, guess));
  return resultsOf({
    environment: matmark?.environment ?? nativeEnvironment(context),
    settings: matmark?.settings ?? {},
    results: [...resultsFromRows(rows, pattern, note), ...(matmark?.untimed ?? [])],
  });
}
