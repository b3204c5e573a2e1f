/** The selected cases and tasks, each of which can be run in any tree. */
import { JAVASCRIPT_LIBRARIES } from "../backends/catalogue.js";
import { DEFAULT_NAMES, locateBackend } from "../backends/registry.js";
import { namesRelease, obtainBackends } from "../backends/releases.js";
import { EmptyShard } from "../benchmarks/select.js";
import { formulaPaths, isPath, joinedBackends, loadCases } from "../benchmarks/workload.js";
import type { Options } from "../measure/options.js";
import type { LoadedBackend, Supervise } from "../measure/schedule/backends.js";
import { distinct } from "../results/keys.js";
import { loadVersions, type Versions } from "./formulas.js";
import type { Tree } from "./project.js";
import { loadSides } from "./sides.js";
import { benchPaths, loadTreeTasks } from "./tasks.js";
import type { TreeCase } from "./tree-case.js";
import type { Trees } from "./trees.js";

/** A pull request may leave fewer cases than its workflow has shards. */
function noneIfEmptyShard(error: unknown): Versions {
  if (error instanceof EmptyShard) return { cases: [], leftOut: [], of: new Map() };
  throw error;
}

/** Gives the paths of the user's files, as seen from a folder. A misspelt name is refused now, and need not wait for the builds. */
export async function namedFiles(options: Options): Promise<(folder: string) => string[]> {
  const { backend, operation, bench } = options;
  // A formula may have to be built first.
  if (!operation.some(isPath)) await loadCases(options).catch(noneIfEmptyShard);
  const sources = backend.flatMap((given) => (namesRelease(given) ? [] : locateBackend(given, options.runtime)));
  const files = sources.flatMap(({ builtIn, file }) => (builtIn ? [] : file));
  return (folder) => [...files, ...formulaPaths(operation, folder), ...benchPaths(bench, folder)];
}

export interface TreeCases {
  cases: TreeCase[];
  warnings: string[];
  /** The backends that have loaded in a tree. */
  loadedIn(tree: Tree): LoadedBackend[];
}

/** Whatever one of `sides` has is a case. They are laid out already, and come oldest first. */
export async function loadTreeCases(
  options: Options & { say(line: string): void },
  trees: Trees,
  sides: Tree[],
  supervise: Supervise,
): Promise<TreeCases> {
  const versions = await loadVersions(options, trees).catch(noneIfEmptyShard);
  const adapted = distinct(trees.replaced).filter((name) => JAVASCRIPT_LIBRARIES.includes(name));
  const backend = options.backend === DEFAULT_NAMES && adapted.length > 0 ? adapted : options.backend;
  const sources = await obtainBackends(
    joinedBackends(backend, versions.cases, options.runtime),
    locateBackend,
    options,
  );
  const { cases, loadedIn } = await loadSides(sources, versions, trees, sides, supervise);
  const tasks = await loadTreeTasks(options, trees, sides, supervise);
  const fixed = distinct(cases.flatMap(({ key, isFixed }) => (isFixed ? key.backend : [])));
  const warnings = [
    ...versions.leftOut,
    ...tasks.warnings,
    fixed.length > 0 &&
      `Built-in backends (${fixed.join(", ")}) are the same code on ${sides.length > 2 ? "all" : "both"} sides; give --backend the path of your own.`,
  ].filter((warning) => warning !== false);
  return { cases: [...cases, ...tasks.cases], warnings, loadedIn };
}
