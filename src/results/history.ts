/** The format of history.json. What a reader can do without is optional. */

import { z } from "zod";
import { CALLS } from "./calls.js";
import { type Environment, environmentSchema } from "./schema.js";
import { VERDICTS } from "./verdict.js";

export const HISTORY_VERSION = 1;

const factor = z.number().nonnegative().nullable().default(null);

/** A ratio of times, and its interval. Each is `null` where there was too little to tell. */
const change = { ratio: factor, low: factor, high: factor };

const point = z.object({
  /** A whole commit id, or a version. */
  id: z.string().min(1),
  subject: z.string().default(""),
  /** How many commits or versions after the range's start it comes. */
  position: z.int().nonnegative().optional(),
  tags: z.array(z.string()).optional(),
  /** Why nothing could be timed there. */
  skipped: z.string().optional(),
});

const step = z.object({
  /** The one to blame, or all that it could be, oldest first. */
  ids: z.array(z.string().min(1)).min(1),
  /** The subject of each of those, and the position of the last. */
  subjects: z.array(z.string()).optional(),
  position: z.int().nonnegative().optional(),
  verdict: z.enum(VERDICTS),
  ...change,
  /** The change is spread over the ids, and no single one is to blame. */
  gradual: z.boolean().optional(),
  reason: z.string().optional(),
});

const row = z.object({
  operation: z.string().min(1),
  shape: z.string(),
  precision: z.string(),
  backend: z.string().min(1),
  benchFile: z.string().optional(),
  /** The last point against the first. */
  verdict: z.enum(VERDICTS),
  reason: z.string().optional(),
  firstNs: z.number().positive().optional(),
  lastNs: z.number().positive().optional(),
  /** The task returned other numbers at the last point than at the first. */
  answerChanged: z.boolean().optional(),
  /** Each point's time ÷ that of the first point at which the case could be timed. */
  ratios: z.array(z.object({ id: z.string(), ...change })),
  steps: z.array(step),
});

export const historySchema = z.object({
  format: z.literal("matmark-history"),
  version: z.literal(HISTORY_VERSION),
  /** `false` if the run was interrupted, so that steps may be missing. */
  complete: z.boolean().optional(),
  /** As the user gave it. */
  range: z.string().optional(),
  /** Why the timings decide nothing, if they do not. */
  undecided: z.string().optional(),
  environment: environmentSchema.default({}),
  calls: z.enum(CALLS).optional(),
  /** In percent. */
  threshold: z.number().nonnegative(),
  warnings: z.array(z.string()).default([]),
  /** Oldest first. */
  points: z.array(point).min(1),
  /** Worst first. */
  rows: z.array(row),
});

export type History = Omit<z.infer<typeof historySchema>, "environment"> & { environment: Environment };
export type HistoryPoint = History["points"][number];
export type HistoryRow = History["rows"][number];
export type HistoryStep = HistoryRow["steps"][number];
export type Change = Pick<HistoryStep, "ratio" | "low" | "high">;

export const hasRegressed = ({ rows }: History): boolean =>
  rows.some(({ verdict }) => verdict === "slower" || verdict === "broken");
