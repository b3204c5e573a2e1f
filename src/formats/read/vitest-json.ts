/** What `vitest bench --outputJson` writes up to version 4, and the JSON reporter from version 5. Times are in ms. */
import { posix } from "node:path";
import { z } from "zod";
import { fieldOf } from "../../language/describe.js";
import { type Result, type Results, resultsOf } from "../../results/schema.js";
import { tidy } from "../../results/statistics.js";
import { keysOf } from "../../results/task-keys.js";
import { UsageError } from "../../usage-error.js";
import { checked } from "./checked.js";

const time = z.number().nullish();

const upToFour = z.object({
  files: z.array(
    z.object({
      filepath: z.string(),
      groups: z.array(
        z.object({
          fullName: z.string(),
          benchmarks: z.array(z.object({ name: z.string(), mean: time, median: time })),
        }),
      ),
    }),
  ),
});

const test = z.object({
  ancestorTitles: z.array(z.string()).default([]),
  title: z.string().optional(),
  failureMessages: z.array(z.string()).nullish(),
  benchmarks: z
    .array(
      z.object({
        name: z.string(),
        tasks: z.array(
          z.object({
            name: z.string(),
            fromStore: z.boolean().optional(),
            latency: z.object({ mean: time, p50: time }),
          }),
        ),
      }),
    )
    .default([]),
});

const fromFive = z.object({
  startTime: z.number().min(0).max(8e15).optional().catch(undefined),
  testResults: z.array(z.object({ name: z.string().default("vitest"), assertionResults: z.array(test) })),
});

interface Row {
  file: string;
  group: string | undefined;
  name: string;
  times?: (number | null | undefined)[];
  failure?: string;
}

function rowsUpToFour(data: unknown): Row[] {
  return checked(upToFour, data).files.flatMap(({ filepath, groups }) => {
    const path = filepath.replaceAll("\\", "/");
    return groups.flatMap(({ fullName, benchmarks }) => {
      // It starts with the file's path in its project, which unlike the full one is the same on every machine.
      const [first, ...rest] = fullName.split(" > ");
      const [file, group] = path.endsWith(first) ? [first, rest.join(" > ")] : [posix.basename(path), fullName];
      return benchmarks.map(({ name, median, mean }) => ({
        file,
        group: group || undefined,
        name,
        times: [median, mean],
      }));
    });
  });
}

function rowsFromFive({ testResults }: z.infer<typeof fromFive>): Row[] {
  const paths = testResults.map(({ name }) => name.split(/[\\/]/));
  // The folders that all the files share differ from machine to machine.
  const shared = paths[0]?.findIndex((part, at) => paths.some((path) => path[at] !== part || at === path.length - 1));
  return testResults.flatMap(({ assertionResults }, at) => {
    const file = paths[at].slice(shared).join("/");
    return assertionResults.flatMap(({ ancestorTitles, title, failureMessages, benchmarks }): Row[] => {
      const own = title === undefined ? undefined : [...ancestorTitles, title].filter(Boolean).join(" > ");
      if (benchmarks.length === 0 && failureMessages?.[0])
        return [{ file, group: own, name: "(set-up)", failure: failureMessages[0].split("\n")[0] }];
      return benchmarks.flatMap(({ name: group, tasks }) =>
        tasks.flatMap(({ name, fromStore, latency }) =>
          fromStore ? [] : { file, group: own ?? group, name, times: [latency.p50, latency.mean] },
        ),
      );
    });
  });
}

export function isVitest(data: object): boolean {
  const [files, tests] = [fieldOf(data, "files"), fieldOf(data, "testResults")];
  return Array.isArray(tests) || (Array.isArray(files) && files.every((file) => fieldOf(file, "groups") !== undefined));
}

/** The samples are all of one process, so each task counts as measured once. */
export function fromVitestJson(data: object): Results {
  const report = "testResults" in data ? checked(fromFive, data) : undefined;
  const rows = report ? rowsFromFive(report) : rowsUpToFour(data);
  if (report && !rows.some(({ times }) => times))
    throw new UsageError('it is a report of tests with no benchmarks; write one with "vitest bench --reporter=json"');
  const keys = keysOf(rows);
  const results = rows.map(({ file, times = [], failure = "the file gives it no positive time" }, at): Result => {
    const key = { ...keys[at], batch: 1, benchFile: file, verified: false };
    // Where the clock ticks more slowly than the task, the median is 0.
    const ms = times.find((each) => (each ?? 0) > 0);
    if (!ms) return { ...key, status: "failed", reason: failure };
    const ns = tidy(1e6 * ms, 6);
    return { ...key, status: "ok", medianNs: ns, lowNs: ns, highNs: ns, replicates: 1, roundsNs: [] };
  });
  return resultsOf({
    results,
    environment: report?.startTime ? { time: new Date(report.startTime).toISOString() } : {},
  });
}
