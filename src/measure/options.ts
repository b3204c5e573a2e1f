/** What to measure and how: the options that `run` and `regress` share, checked at the door. */

import { existsSync } from "node:fs";
import { z } from "zod";
import { checkPeers, DEFAULT_NAMES, NATIVE } from "../backends/registry.js";
import { joined } from "../lists.js";
import { isFile } from "../paths.js";
import { CALLS, type Calls } from "../results/calls.js";
import { UsageError } from "../usage-error.js";

export interface RunOptions {
  /** Such as "tracking"; "core" by default. Like `operation`, `bench`, `shape`, `precision` and `backend`: one name, a list, or comma-separated. */
  suite?: string | string[];
  /** Operations from any suite, or formula files: files, folders or globs. */
  operation?: string | string[];
  /** Bench files written for tinybench or vitest: files, folders or globs. They replace the default suite. */
  bench?: string | string[];
  /** Picks a bench file's tasks by their group's and their own name. */
  filter?: string | RegExp;
  /** Such as "6x8". */
  shape?: string | string[];
  precision?: string | string[];
  /** Built-in names or paths to backend files. By default, all that come with matmark. */
  backend?: string | string[];
  /** Seeds the inputs and the order of the rounds. 1 by default. */
  seed?: number;
  /** Fewer and shorter rounds, so wider intervals. */
  quick?: boolean;
  /** Seconds that a backend may spend on one case in one process. 20 by default. */
  timeout?: number;
  runtime?: "node" | "bun" | "chromium" | "firefox" | "native";
  /** "independent" by default. With "dependent" each call waits for the last one's result, and "first" times the import and one call. */
  calls?: Calls;
  /** "I/N": the I-th of N equal shares of the cases. */
  shard?: string;
  /** A folder for results.json, results.csv and report.html. Without it nothing is written. */
  out?: string;
  /** Ends the run early. What has been measured is returned, with `complete: false`. */
  signal?: AbortSignal;
}

/** A path may hold a comma, so a list of files takes an existing one whole. So may a glob's braces. */
function nameList(isWhole: (text: string) => boolean): z.ZodType<string[]> {
  const split = (text: string): string[] =>
    isWhole(text) ? [text] : text.split(/,(?![^{]*\})/).map((name) => name.trim());
  return z
    .union([z.string(), z.array(z.string())], "must be a name or a list of names")
    .transform((given) => [...new Set([given].flat().flatMap(split))])
    .default([]);
}

const names = nameList(() => false);

function isPattern(text: string): boolean {
  try {
    return RegExp(text) !== undefined;
  } catch {
    return false;
  }
}

const schema = z.strictObject({
  suite: names,
  operation: nameList(existsSync),
  bench: nameList(existsSync),
  filter: z
    .union(
      [z.instanceof(RegExp), z.string().refine(isPattern, "is not a regular expression")],
      "must be a regular expression",
    )
    .transform((given) => (typeof given === "string" ? RegExp(given) : RegExp(given, given.flags.replace(/[gy]/g, ""))))
    .optional(),
  shape: names.transform((shapes) => shapes.map((shape) => shape.replace(/[×X]/, "x"))),
  precision: names,
  backend: nameList(isFile).transform((given) => (given.length > 0 ? given : DEFAULT_NAMES)),
  seed: z.int("must be a whole number").default(1),
  quick: z.boolean("must be true or false").default(false),
  timeout: z.number("must be a number of seconds").positive("must be over 0 seconds").default(20),
  runtime: z.string().default("node"),
  calls: z.enum(CALLS, `must be ${joined([...CALLS], "or")}`).default("independent"),
  shard: z.string('must be text such as "2/4"').optional(),
  out: z.string().min(1, "must name a folder").optional(),
  signal: z.instanceof(AbortSignal).optional(),
});

export type Options = z.infer<typeof schema>;

export function checkOptions(options: unknown): Options {
  const parsed = schema.safeParse(options);
  if (parsed.success) {
    const { bench, filter, suite, operation, backend, runtime, calls } = parsed.data;
    if (bench.length > 0 && calls === "dependent")
      throw new UsageError("a bench file's tasks take no inputs that could wait; give --calls independent or first");
    if (bench.length > 0 && runtime === NATIVE)
      throw new UsageError("a bench file is JavaScript, so it cannot run with --runtime native");
    if (filter && bench.length === 0) throw new UsageError("filter picks the tasks of bench files; give --bench too");
    if (bench.length > 0 && suite.length + operation.length === 0 && backend !== DEFAULT_NAMES)
      throw new UsageError(
        "a bench file's tasks use no backend; pick them with --filter, or give --suite or --operation too",
      );
    checkPeers(backend, runtime);
    return parsed.data;
  }
  const [issue] = parsed.error.issues;
  if (issue.code !== "unrecognized_keys") throw new UsageError(`${issue.path.join(".") || "options"} ${issue.message}`);
  throw new UsageError(`unknown option "${issue.keys[0]}"; choose from ${Object.keys(schema.shape).join(", ")}`);
}
