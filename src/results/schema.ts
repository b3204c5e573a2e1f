/** The results format. Stored results pass this schema, whichever file format they came in. */

import { z } from "zod";
import { CALLS } from "./calls.js";

export const FORMAT_VERSION = 1;

const key = {
  operation: z.string().min(1),
  /** Empty for an imported benchmark whose name gives none, as is the precision. */
  shape: z.string(),
  precision: z.string(),
  backend: z.string().min(1),
  batch: z.int().positive().default(1),
  /** Set on a task of a bench file. Its `operation` is then its group, and its `backend` its name. */
  benchFile: z.string().optional(),
  /** `false` where nothing checked the answers: on a task, and on another tool's results. */
  verified: z.boolean().optional(),
};

const nanoseconds = z.number().positive();

const timed = z
  .looseObject({
    ...key,
    status: z.literal("ok"),
    medianNs: nanoseconds,
    lowNs: nanoseconds,
    highNs: nanoseconds,
    /** How many independent measurements the interval rests on. With one, it is only that one's range. */
    replicates: z.int().positive().optional(),
    roundsNs: z.array(nanoseconds).default([]),
    /** From further processes, which a backend gets while it is unsure against another. They serve the ratios alone. */
    extraRoundsNs: z.array(nanoseconds).optional(),
    /** Allocated on the engine's heap, for each matrix. Absent where the runtime cannot tell. */
    bytesPerCall: z.number().nonnegative().optional(),
    /** The worst relative error over the pool. Imported results have none. */
    error: z.number().nonnegative().optional(),
    /** The backend compiled the whole formula, and so could use its declared structure. */
    fused: z.boolean().optional(),
    /** The primitives that it lacked and what stood in for them, such as "invertSpd from invert". */
    composed: z.string().optional(),
    /** The backend's matrices were in memory of its own, and copying them there was not timed. */
    ownMemory: z.boolean().optional(),
    /** The clock was read around each call of the task, and its cost is in the time. */
    callByCall: z.boolean().optional(),
    /** The task costs no more than an empty one. */
    optimisedAway: z.boolean().optional(),
    /** A digest of the numbers that the task returned, if they were the same in every process. */
    answer: z.string().optional(),
  })
  .refine(({ lowNs, highNs }) => lowNs <= highNs, { path: ["lowNs"], error: "is above highNs" });

const untimed = z.looseObject({ ...key, status: z.enum(["unsupported", "wrong", "failed"]), reason: z.string() });

export const resultSchema = z.discriminatedUnion("status", [timed, untimed]);

export const environmentSchema = z
  .looseObject({
    time: z.string(),
    cpu: z.string(),
    cores: z.number(),
    /** What Google Benchmark says of a machine, in place of its CPU's model. */
    host: z.string(),
    caches: z.string(),
    os: z.string(),
    runtime: z.string(),
    runtimeVersion: z.string(),
    /** In the native runtime: the first line of the C++ compiler's --version, and the flags that every backend got. */
    compiler: z.string(),
    compilerFlags: z.string(),
    /** Whether every measuring process was confined to one CPU. */
    pinned: z.boolean(),
    /** That CPU's number, and whether another run or other work had it too when it was chosen. */
    pinnedCpu: z.number(),
    cpuShared: z.boolean(),
    commit: z.string(),
    /** What orders runs by commit. The depth counts the commit and its ancestors, and is unknown in a shallow clone. */
    commitDepth: z.number(),
    commitParents: z.array(z.string()),
    commitTime: z.string(),
    tags: z.array(z.string()),
    matmark: z.string(),
    libraries: z.record(z.string(), z.string()),
  })
  .partial();

export const settingsSchema = z
  .looseObject({
    suite: z.array(z.string()),
    operation: z.array(z.string()),
    bench: z.array(z.string()),
    filter: z.string(),
    shape: z.array(z.string()),
    precision: z.array(z.string()),
    backend: z.array(z.string()),
    seed: z.number(),
    quick: z.boolean(),
    calls: z.enum(CALLS),
    timeout: z.number(),
    shard: z.string(),
    /** The names of the operations that came from formula files. */
    formulas: z.array(z.string()),
    /** Why each case that was selected but not run was left out. */
    leftOut: z.array(z.string()),
    /** What looked amiss in a backend or in the environment. */
    warnings: z.array(z.string()),
    /** Rises whenever the way of measuring changes the figures. A run that does not give it used method 1. */
    method: z.number(),
    processes: z.number(),
    rounds: z.number(),
    roundMs: z.number(),
    windowMs: z.number(),
  })
  .partial();

export const resultsSchema = z.looseObject({
  format: z.literal("matmark"),
  version: z.literal(FORMAT_VERSION),
  /** `false` while a run is under way, and if it was interrupted. */
  complete: z.boolean().optional(),
  environment: environmentSchema.default({}),
  settings: settingsSchema.default({}),
  results: z.array(resultSchema),
});

/** Files keep fields that this version does not know; code sees only the ones it does. */
type Known<T> = T extends unknown ? { [K in keyof T as string extends K ? never : K]: T[K] } : never;

export type Result = Known<z.infer<typeof resultSchema>>;
export type TimedResult = Extract<Result, { status: "ok" }>;
export type Environment = Known<z.infer<typeof environmentSchema>>;
export type Settings = Known<z.infer<typeof settingsSchema>>;

export interface Results {
  format: "matmark";
  version: typeof FORMAT_VERSION;
  complete?: boolean;
  environment: Environment;
  settings: Settings;
  results: Result[];
}

/** A document for results that came without one. */
export function resultsOf(parts: Pick<Results, "results"> & Partial<Results>): Results {
  return { format: "matmark", version: FORMAT_VERSION, environment: {}, settings: {}, ...parts };
}
