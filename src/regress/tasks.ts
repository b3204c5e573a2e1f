/** Reads each tree's version of the bench files, and gives their tasks there. */
import { resolve } from "node:path";
import { shardOf } from "../benchmarks/select.js";
import type { Options } from "../measure/options.js";
import type { Supervise } from "../measure/schedule/backends.js";
import {
  type BenchFile,
  type BenchTask,
  benchFiles,
  filtered,
  noTasksIn,
  readBenchFile,
  shownPath,
} from "../measure/schedule/bench-tasks.js";
import { aFewAtATime } from "../measure/schedule/few-at-a-time.js";
import { isFile, isWithin } from "../paths.js";
import type { Absence } from "../results/comparison.js";
import { groupBy } from "../results/keys.js";
import { keysOf } from "../results/task-keys.js";
import { UsageError } from "../usage-error.js";
import { vetWorker } from "./isolation.js";
import type { Contender } from "./pass.js";
import type { Tree } from "./project.js";
import type { TreeCase, Unloaded } from "./tree-case.js";
import { perTree, placeIn, type Trees } from "./trees.js";

/** As the user would type them, if head's tree were their own. */
export const benchPaths = (bench: string[], folder: string): string[] =>
  benchFiles(bench, folder).map((file) => shownPath(file, folder));

type Reading = BenchFile | Absence | Unloaded;

async function readIn(tree: Tree, given: string, supervise: Supervise): Promise<Reading> {
  const { file, borrowed } = placeIn(tree, resolve(given));
  try {
    return await readBenchFile(given, file, supervise, tree.here);
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    const reason = error.message;
    return isFile(file) ? { status: "unloaded", reason, isOwn: !borrowed } : { status: "absent", reason };
  }
}

const identityOf = ({ group, name, turn }: BenchTask): string => JSON.stringify([group, name, turn]);

function contenderIn(
  tree: Tree,
  reading: Reading,
  like: BenchTask,
  trees: Trees,
  supervise: Supervise,
): Contender | Unloaded {
  if ("status" in reading) return reading;
  const task = reading.tasks.find((each) => identityOf(each) === identityOf(like));
  // A task that the file no longer gets to has not just been removed.
  if (task === undefined) return reading.stop ? { status: "unloaded", reason: reading.stop } : { status: "absent" };
  if ("status" in task.source) return task.source;
  const [supervisor, { borrowed }] = [supervise(task.source), placeIn(tree, resolve(like.file))];
  return { supervisor, borrowed, vet: () => vetWorker(supervisor, tree, trees, borrowed) };
}

export async function loadTreeTasks(
  { bench, filter, shard }: Options,
  trees: Trees,
  sides: Tree[],
  supervise: Supervise,
): Promise<{ cases: TreeCase[]; warnings: string[] }> {
  if (bench.length === 0) return { cases: [], warnings: [] };
  const files = await aFewAtATime(benchPaths(bench, trees.head.here), async (given) => {
    if (!isWithin(trees.scope, resolve(given)))
      throw new UsageError(
        `bench file "${given}" is outside ${trees.scope}, so base and head would be the same file; give a path inside it`,
      );
    const read = perTree((tree) => readIn(tree, given, supervise));
    const readings = await Promise.all(sides.toReversed().map(read));
    const loaded = readings.filter((each) => "tasks" in each);
    if (loaded.length > 0) return { read, loaded };
    throw new UsageError(`${readings.find((each) => "status" in each)?.reason}${trees.buildHint}`);
  });
  const all = files.flatMap(({ read, loaded }) => {
    const tasks = loaded.flatMap((each) => each.tasks);
    return [...groupBy(tasks, identityOf).values()].map(([task]) => ({ task, read }));
  });
  if (all.length === 0) throw noTasksIn(bench);
  const keys = keysOf(all.map(({ task }) => task));
  const picked = shardOf(
    filtered(
      all.map((each, at) => ({ ...each, key: keys[at] })),
      filter,
    ),
    shard,
    true,
  );
  return {
    cases: picked.map(({ task, read, key }) => ({
      key: { ...key, benchFile: task.file },
      contenderIn: perTree(async (tree) => contenderIn(tree, await read(tree), task, trees, supervise)),
    })),
    warnings: files.flatMap(({ loaded: [newest] }) => newest.warnings),
  };
}
