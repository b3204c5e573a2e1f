import { Published, splitSpec } from "../backends/npm.js";
import { withScratch } from "../leftovers.js";
import type { Options } from "../measure/options.js";
import { warningsAbout, withSupervisors } from "../measure/schedule/backends.js";
import { describeEnvironment, pinningOf } from "../measure/schedule/environment.js";
import type { Progress } from "../measure/schedule/rounds.js";
import { type Comparison, comparisonOf, type Side } from "../results/comparison.js";
import { cpuCaveats } from "../results/machine.js";
import { UsageError } from "../usage-error.js";
import { type PairOptions, pairPlan, timePairs } from "./pairs.js";
import type { Contender, Matchup } from "./pass.js";
import { Project, type Tree } from "./project.js";
import { loadTreeCases, namedFiles } from "./selection.js";
import { isUnloaded, type TreeCase } from "./tree-case.js";
import { Trees } from "./trees.js";

export interface RegressOptions extends Options, PairOptions {
  base: string;
  /** By default, the working tree. */
  head?: string;
  build?: string;
  allowEmpty?: boolean;
}

export interface Reporter {
  say(line: string): void;
  progress(progress: Progress): void;
}

/** What does not load is broken on head. On base it ends the run, unless the file is new. */
async function matchupOf({ key, contenderIn }: TreeCase, sides: Tree[], { buildHint }: Trees): Promise<Matchup> {
  const contenders = (await Promise.all(sides.map(contenderIn))).map((side, at): Contender => {
    if (!isUnloaded(side)) return side;
    if (at > 0) return { status: "failed", reason: side.reason };
    const reason = `on base, ${side.reason}${buildHint}`;
    if (side.isOwn) throw new UsageError(reason);
    return { status: "absent", reason };
  });
  return { key, sides: contenders };
}

/** Times base and head side by side. */
export async function regress(options: RegressOptions, { say, progress }: Reporter): Promise<Comparison> {
  const { shard, allowEmpty, signal } = options;
  const [namedIn, plan] = [await namedFiles(options), pairPlan(options)];
  const treeOf = async (project: Project, side: "base" | "head"): Promise<Tree> => {
    const given = options[side];
    if (!given?.startsWith("npm:")) return project.treeOf(side, given);
    const { name, wanted } = splitSpec(given.slice("npm:".length));
    return project.treeWith(side, await new Published(name, say, signal).installNewest(wanted));
  };

  return withSupervisors(options, (supervise, host) =>
    withScratch(async (scratch) => {
      const project = new Project(scratch);
      const sides = [await treeOf(project, "base"), await treeOf(project, "head")];
      const kinds = {
        packages: sides.flatMap(({ release }) => release?.name ?? []),
        hasCommits: sides.some(({ isUsers }) => !isUsers),
        hasFolders: sides.some(({ isUsers, isWorking, release }) => isUsers && !isWorking && !release),
      };
      const trees = new Trees(project, sides[1], kinds, { ...options, namedIn, say });
      await trees.layOut(sides, ({ side }, reason) => {
        throw new UsageError(
          `the build of ${side} failed: ${reason} (its output is above); --build must work in a fresh checkout`,
        );
      });
      const { cases, loadedIn, ...selection } = await loadTreeCases({ ...options, say }, trees, sides, supervise);
      const matchups = await Promise.all(cases.map((each) => matchupOf(each, sides, trees)));
      const rows = (await timePairs(matchups, plan, progress)).flatMap((row) => row ?? []);
      const [{ runtime }, pinning] = [host, pinningOf(host)];
      const [base, head] = sides.map(
        (tree): Side => ({
          label: tree.label,
          environment: { ...describeEnvironment(runtime, loadedIn(tree)), ...pinning, commit: tree.commit },
        }),
      );
      const warnings = [
        ...selection.warnings,
        ...trees.renames.values(),
        ...warningsAbout(loadedIn(trees.head), runtime),
        ...cpuCaveats(pinning),
      ];
      return comparisonOf(
        { calls: options.calls, threshold: plan.threshold, warnings, base, head, rows },
        { fixed: cases.flatMap(({ key, isFixed }) => (isFixed ? key : [])), allowEmpty, isShard: shard !== undefined },
      );
    }),
  );
}
