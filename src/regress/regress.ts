import { locateBackend } from "../backends/registry.js";
import { forCases, loadWorkload } from "../benchmarks/workload.js";
import type { Options } from "../measure/options.js";
import { withSupervisors } from "../measure/schedule/backends.js";
import { describeEnvironment, pinningOf } from "../measure/schedule/environment.js";
import type { Progress } from "../measure/schedule/rounds.js";
import { type Comparison, comparisonOf, type Side } from "../results/comparison.js";
import { cpuCaveats } from "../results/machine.js";
import { checkThreshold } from "../results/verdict.js";
import { checkIsolation } from "./isolation.js";
import { PAIR_EFFORTS, timePairs } from "./pairs.js";
import { isUnchanging, loadedOf, loadSides } from "./sides.js";
import { type TreeOptions, withTrees } from "./trees.js";

export interface RegressOptions extends Options, TreeOptions {
  threshold?: number;
  /** Seconds after which unsure cases stop being sampled. */
  budget?: number;
}

export interface Reporter {
  say(line: string): void;
  progress(progress: Progress): void;
}

const BUDGET_SECONDS = { perCase: 2.5, least: 30 };

/** Times base and the working tree side by side. */
export async function regress(options: RegressOptions, { say, progress }: Reporter): Promise<Comparison> {
  const { backend, seed, quick, budget, signal } = options;
  const workload = await loadWorkload(options);
  const threshold = checkThreshold(options.threshold);
  const sources = backend.map((given) => forCases(locateBackend(given), workload.cases));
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
    withTrees(options, say, async (trees) => {
      const allSides = await loadSides(sources, trees, supervise).finally(() => signal?.throwIfAborted());
      const rows = await timePairs(
        workload,
        allSides,
        { ...plan, checkBase: (base) => checkIsolation(base, trees) },
        progress,
      );
      const [base, head] = (["base", "head"] as const).map((side): Side => {
        const environment = describeEnvironment(
          runtime,
          allSides.flatMap((sides) => loadedOf(sides[side])),
        );
        return { label: trees[side].label, environment: { ...environment, commit: trees[side].commit } };
      });
      const unchanging = sources.filter((source) => isUnchanging(source, trees.ownBackends)).map(({ given }) => given);
      const warnings = [
        ...workload.leftOut,
        unchanging.length > 0 &&
          `Built-in backends (${unchanging.join(", ")}) are the same code on both sides; give --backend the path of your own.`,
        ...cpuCaveats(pinningOf(allSides.flatMap(({ base, head }) => [base, head].flatMap(loadedOf)))),
        rows.every(({ ratio }) => ratio === null) && "No case has a time on both sides.",
      ].filter((warning) => warning !== false);
      return comparisonOf({ threshold, warnings, base, head, rows }, true);
    }),
  );
}
