/** Lists the tasks of bench files, and gives each its name in the results. */
import { extname, relative } from "node:path";
import { type BackendSource, EXTENSIONS, type TaskName } from "../../backends/registry.js";
import { BENCH_FILES, filesOf } from "../../benchmarks/files.js";
import { fieldOf } from "../../language/describe.js";
import { isFile } from "../../paths.js";
import { distinct, groupBy, type Key } from "../../results/keys.js";
import { keysOf } from "../../results/task-keys.js";
import { messageOf, UsageError } from "../../usage-error.js";
import type { BenchContents, Fault } from "../protocol.js";
import type { Supervise } from "./backends.js";
import { aFewAtATime } from "./few-at-a-time.js";

export interface BenchTask extends TaskName {
  /** As the user would type it. */
  file: string;
  /** What its workers load, or why the test that should hold it did not get that far. */
  source: BackendSource | Fault;
}

export interface BenchFile {
  tasks: BenchTask[];
  /** Why the file ended early, so that it may have further tasks. */
  stop?: string;
  warnings: string[];
}

/** The name of the one result of a test that failed before it came to any task. */
const SET_UP = "(set-up)";

export const shownPath = (file: string, from: string = process.cwd()): string =>
  relative(from, file).replaceAll("\\", "/");

export function benchFiles(given: string[], from?: string): string[] {
  return distinct(given.flatMap((each) => filesOf(each, BENCH_FILES, from)));
}

async function contentsOf(source: BackendSource, supervise: Supervise): Promise<BenchContents> {
  const supervisor = supervise(source);
  try {
    const { contents = { tasks: [], faults: [], warnings: [] } } = await supervisor.load();
    const { faults, stop } = contents;
    const placed = <F extends Omit<Fault, "status">>(fault: F): F => ({
      ...fault,
      reason: supervisor.placed({ status: "failed", ...fault }).reason,
    });
    return { ...contents, faults: faults.map(placed), stop: stop && placed(stop) };
  } finally {
    await supervisor.stop();
  }
}

/** `given` is the file's name for people. Throws if it does not load. */
export async function readBenchFile(
  given: string,
  file: string,
  supervise: Supervise,
  folder?: string,
): Promise<BenchFile> {
  if (!isFile(file)) throw new UsageError(`bench file "${given}": there is no file at ${file}`);
  if (![...EXTENSIONS, ".tsx"].includes(extname(file)))
    throw new UsageError(`bench file "${given}" must end in ${EXTENSIONS.join(", ")}; "matmark report" reads results`);
  let source: BackendSource = { given, file, builtIn: false, folder, bench: {} };
  let contents = await contentsOf(source, supervise).catch((error) => {
    if (fieldOf(error, "name") === "AbortError") throw error;
    throw new UsageError(`bench file "${given}" did not load: ${messageOf(error).replace(/\s*\n\s*/g, " ")}`);
  });
  // What follows a run() may check what its tasks have done. If calling them gets the file to more tasks, they are called.
  if (contents.stop) {
    const calling = { ...source, bench: { callsOthers: true } };
    const more = await contentsOf(calling, supervise).catch(() => undefined);
    if (more && more.tasks.length > contents.tasks.length) [source, contents] = [calling, more];
    else if (more && !more.stop) contents.stop = undefined;
  }
  const { tasks, faults, stop, warnings } = contents;
  const stopped = stop ? [`stopped after a run(), so later tasks may be missing: ${stop.reason}`] : [];
  return {
    tasks: [
      ...tasks.map((name) => ({ ...name, file: given, source: { ...source, bench: { ...source.bench, task: name } } })),
      ...[...groupBy(faults, ({ group }) => group)].map(
        ([group, [{ reason }]]): BenchTask => ({
          file: given,
          group,
          name: SET_UP,
          turn: 1,
          source: { status: "failed", reason },
        }),
      ),
    ],
    stop: stop?.reason,
    warnings: [...warnings, ...stopped].map((warning) => `Bench file "${given}" ${warning}.`),
  };
}

/** Those that `--filter` picks. It sees a task's group, its name, and the two together. */
export function filtered<T extends { key: Key }>(tasks: T[], filter: RegExp | undefined): T[] {
  if (filter === undefined) return tasks;
  const picked = tasks.filter(({ key: { operation, backend } }) =>
    [operation, backend, `${operation} > ${backend}`, `${operation} ${backend}`].some((text) => filter.test(text)),
  );
  if (picked.length === 0)
    throw new UsageError(`--filter "${filter.source}" matches no task; "matmark list --bench" shows them`);
  return picked;
}

export const noTasksIn = (given: string[]): UsageError =>
  new UsageError(
    `--bench "${given.join(", ")}" has no task to run; a bench file gives its tasks to tinybench's Bench or to vitest's bench`,
  );

export type KeyedTask = BenchTask & { key: Key };

export async function loadTasks(
  { bench, filter }: { bench: string[]; filter?: RegExp },
  supervise: Supervise,
): Promise<{ tasks: KeyedTask[]; warnings: string[] }> {
  const files = await aFewAtATime(benchFiles(bench), (file) => readBenchFile(shownPath(file), file, supervise));
  const tasks = files.flatMap((file) => file.tasks);
  if (bench.length > 0 && tasks.length === 0) throw noTasksIn(bench);
  const keys = keysOf(tasks);
  return {
    tasks: filtered(
      tasks.map((task, at) => ({ ...task, key: keys[at] })),
      filter,
    ),
    warnings: files.flatMap(({ warnings }) => warnings),
  };
}
