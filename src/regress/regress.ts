import { locateBackend } from "../backends/registry.js";
import { EmptyShard } from "../benchmarks/select.js";
import { formulaPaths, isPath, joinedBackends, loadCases } from "../benchmarks/workload.js";
import type { Options } from "../measure/options.js";
import { warningsAbout, withSupervisors } from "../measure/schedule/backends.js";
import { describeEnvironment, pinningOf } from "../measure/schedule/environment.js";
import type { Progress } from "../measure/schedule/rounds.js";
import { type Comparison, comparisonOf, type Side } from "../results/comparison.js";
import { distinct } from "../results/keys.js";
import { cpuCaveats } from "../results/machine.js";
import { checkThreshold } from "../results/verdict.js";
import { loadVersions, type Versions } from "./formulas.js";
import { PAIR_EFFORTS, timePairs } from "./pairs.js";
import { loadSides } from "./sides.js";
import { benchPaths, loadTaskPairs } from "./tasks.js";
import { type TreeOptions, withTrees } from "./trees.js";

export interface RegressOptions extends Options, TreeOptions {
  threshold?: number;
  /** Seconds after which unsure cases stop being sampled. */
  budget?: number;
  allowEmpty?: boolean;
}

export interface Reporter {
  say(line: string): void;
  progress(progress: Progress): void;
}

const BUDGET_SECONDS = { perCase: 2.5, least: 30 };

/** A pull request may leave fewer cases than its workflow has shards. */
function noneIfEmptyShard(error: unknown): Versions {
  if (error instanceof EmptyShard) return { cases: [], leftOut: [], of: new Map() };
  throw error;
}

/** Times base and head side by side. */
export async function regress(options: RegressOptions, { say, progress }: Reporter): Promise<Comparison> {
  const { backend, operation, seed, quick, budget, shard, allowEmpty, signal } = options;
  // A misspelt name need not wait for the builds. A formula may have to.
  if (!operation.some(isPath)) await loadCases(options).catch(noneIfEmptyShard);
  const threshold = checkThreshold(options.threshold);
  const backends = backend.map((given) => locateBackend(given)).flatMap((each) => (each.builtIn ? [] : each.file));
  const named = (folder: string): string[] => [
    ...backends,
    ...formulaPaths(operation, folder),
    ...benchPaths(options.bench, folder),
  ];
  const budgetMs = (count: number): number =>
    1000 * (budget ?? Math.max(BUDGET_SECONDS.least, BUDGET_SECONDS.perCase * count) / (quick ? 2 : 1));
  const plan = {
    effort: quick ? PAIR_EFFORTS.quick : PAIR_EFFORTS.full,
    seed,
    threshold,
    budgetMs,
    now: () => performance.now(),
  };

  return withSupervisors(options, (supervise, runtime) =>
    withTrees(options, named, say, async (trees) => {
      const versions = await loadVersions(options, trees).catch(noneIfEmptyShard);
      const sources = joinedBackends(backend, versions.cases).map((given) => locateBackend(given));
      const unlessAborted = (): void => signal?.throwIfAborted();
      const { loaded, ...cases } = await loadSides(sources, versions, trees, supervise).finally(unlessAborted);
      const tasks = await loadTaskPairs(options, trees, supervise).finally(unlessAborted);
      const matchups = [...cases.matchups, ...tasks.matchups];
      const rows = await timePairs(matchups, plan, progress);
      const pinning = pinningOf(matchups.flatMap(({ sides }) => sides.filter((side) => "supervisor" in side)));
      const [base, head] = [trees.base, trees.head].map(
        ({ side, label, commit }): Side => ({
          label,
          environment: { ...describeEnvironment(runtime, loaded[side]), ...pinning, commit },
        }),
      );
      const fixed = matchups.flatMap(({ key, isFixed }) => (isFixed ? key : []));
      const warnings = [
        ...versions.leftOut,
        ...trees.renames,
        ...tasks.warnings,
        ...warningsAbout(loaded.head, runtime),
        fixed.length > 0 &&
          `Built-in backends (${distinct(fixed.map((key) => key.backend)).join(", ")}) are the same code on both sides; give --backend the path of your own.`,
        ...cpuCaveats(pinning),
      ].filter((warning) => warning !== false);
      return comparisonOf(
        { threshold, warnings, base, head, rows },
        { fixed, allowEmpty, isShard: shard !== undefined },
      );
    }),
  );
}
