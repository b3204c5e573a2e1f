/** Reads each tree's version of the bench files, and pairs their tasks. */
import { resolve } from "node:path";
import { shardOf } from "../benchmarks/select.js";
import type { Options } from "../measure/options.js";
import type { Supervise } from "../measure/schedule/backends.js";
import {
  type BenchFile,
  type BenchTask,
  benchFiles,
  filtered,
  forEachFile,
  noTasksIn,
  readBenchFile,
  shownPath,
} from "../measure/schedule/bench-tasks.js";
import { isFile, isWithin } from "../paths.js";
import { groupBy } from "../results/keys.js";
import { keysOf } from "../results/task-keys.js";
import { UsageError } from "../usage-error.js";
import { ranOwnCode } from "./isolation.js";
import type { Contender, Matchup } from "./pairs.js";
import type { Tree } from "./project.js";
import { buildHint, placeIn, type Trees } from "./trees.js";

/** As the user would type them, if head's tree were their own. */
export const benchPaths = (bench: string[], folder: string): string[] =>
  benchFiles(bench, folder).map((file) => shownPath(file, folder));

/** The file's tasks, or why it did not load. */
function readIn(tree: Tree, given: string, supervise: Supervise): Promise<BenchFile | string> {
  return readBenchFile(given, placeIn(tree, resolve(given)).file, supervise, tree.here).catch((error) => {
    if (error instanceof UsageError) return error.message;
    throw error;
  });
}

async function bothVersions(given: string, trees: Trees, supervise: Supervise): Promise<(BenchFile | string)[]> {
  if (!isWithin(trees.scope, resolve(given)))
    throw new UsageError(
      `bench file "${given}" is outside ${trees.scope}, so base and head would be the same file; give a path inside it`,
    );
  const [base, head] = await Promise.all([trees.base, trees.head].map((tree) => readIn(tree, given, supervise)));
  if (typeof base !== "string") return [base, head];
  if (typeof head === "string") throw new UsageError(`${head}${buildHint(trees)}`);
  const reason = `on base, ${base}${buildHint(trees)}`;
  if (!placeIn(trees.base, resolve(given)).borrowed) throw new UsageError(reason);
  return [reason, head];
}

const identityOf = ({ group, name, turn }: BenchTask): string => JSON.stringify([group, name, turn]);

function contenderIn(
  tree: Tree,
  version: BenchFile | string,
  like: BenchTask,
  trees: Trees,
  supervise: Supervise,
): Contender {
  const { file, borrowed } = placeIn(tree, resolve(like.file));
  const task =
    typeof version === "string" ? undefined : version.tasks.find((each) => identityOf(each) === identityOf(like));
  if (task === undefined) {
    const reason = typeof version === "string" ? version : version.stop;
    // A task that head's file no longer gets to has not just been removed.
    return tree.side === "head" && reason && isFile(file) ? { status: "failed", reason } : { status: "absent", reason };
  }
  if ("status" in task.source) return task.source;
  const supervisor = supervise(task.source);
  const hasOwnCode = async (): Promise<boolean> =>
    tree.top === trees.top || (await ranOwnCode(supervisor, tree, trees.top)) || !borrowed;
  return { supervisor, borrowed, hasOwnCode };
}

export async function loadTaskPairs(
  { bench, filter, shard }: Options,
  trees: Trees,
  supervise: Supervise,
): Promise<{ matchups: Matchup[]; warnings: string[] }> {
  if (bench.length === 0) return { matchups: [], warnings: [] };
  const files = await forEachFile(benchPaths(bench, trees.head.here), (given) => bothVersions(given, trees, supervise));
  const all = files.flatMap((versions) => {
    const tasks = versions.toReversed().flatMap((version) => (typeof version === "string" ? [] : version.tasks));
    return [...groupBy(tasks, identityOf).values()].map(([task]) => ({ task, versions }));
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
    matchups: picked.map(({ task, versions, key }) => ({
      key: { ...key, benchFile: task.file },
      sides: [trees.base, trees.head].map((tree, side) => contenderIn(tree, versions[side], task, trees, supervise)),
    })),
    warnings: files.flatMap(([, head]) => (typeof head === "string" ? [] : head.warnings)),
  };
}
