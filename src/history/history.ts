/** Times the points of a range side by side, and finds where each case's time changed. */
import { JAVASCRIPT_LIBRARIES } from "../backends/catalogue.js";
import { DEFAULT_NAMES } from "../backends/registry.js";
import { isPath } from "../benchmarks/workload.js";
import { withScratch } from "../leftovers.js";
import type { Options } from "../measure/options.js";
import { warningsAbout, withSupervisors } from "../measure/schedule/backends.js";
import { describeEnvironment, pinningOf } from "../measure/schedule/environment.js";
import { type PairOptions, pairPlan } from "../regress/pairs.js";
import { Project } from "../regress/project.js";
import type { Reporter } from "../regress/regress.js";
import { loadTreeCases, namedFiles } from "../regress/selection.js";
import { Trees } from "../regress/trees.js";
import { shortId } from "../results/commit-names.js";
import { HISTORY_VERSION, type History, hasRegressed } from "../results/history.js";
import { distinct } from "../results/keys.js";
import { cpuCaveats } from "../results/machine.js";
import { UsageError } from "../usage-error.js";
import { findingsOf } from "./findings.js";
import { commitRange, evenlySpaced, versionRange } from "./range.js";
import { Search } from "./search.js";
import { Series } from "./series.js";
import { SharedTimekeeper } from "./timekeeper.js";
import { Venue } from "./venue.js";

export interface HistoryOptions extends Options, PairOptions {
  /** One of these two. */
  range?: string;
  versions?: string;
  points?: number;
  build?: string;
}

const POINTS = 8;

/** A list of versions gets a point for each. */
function pointCount({ points, versions = "" }: HistoryOptions): number {
  if (points === undefined) return Math.max(POINTS, versions.split(",").length);
  if (Number.isInteger(points) && points >= 2) return points;
  throw new UsageError(`--points must be a whole number of 2 or more, not ${points}`);
}

function checkOwnCode({ backend, bench, operation }: Options, { ownBackends, replaced }: Trees): void {
  const isNamed = backend !== DEFAULT_NAMES || bench.length > 0 || operation.some(isPath);
  if (isNamed || ownBackends || replaced.some((name) => JAVASCRIPT_LIBRARIES.includes(name))) return;
  throw new UsageError(
    "the built-in backends are the same code at every point; give your own to --backend, --bench or --operation",
  );
}

export async function history(options: HistoryOptions, { say, progress }: Reporter): Promise<History> {
  const { range: refs, versions, operation, shard, signal } = options;
  const given = refs ?? versions;
  if (given === undefined || (refs !== undefined && versions !== undefined))
    throw new UsageError("give either a range of commits, such as v1.0..HEAD, or --versions");
  const [count, plan, namedIn] = [pointCount(options), pairPlan(options), await namedFiles(options)];

  return withSupervisors(options, (supervise, host) =>
    withScratch(async (scratch) => {
      const project = new Project(scratch);
      const range = versions ? await versionRange(project, given, say, signal) : commitRange(project, given);
      // The working tree says which files and formulas there are. It is not timed.
      const working = project.treeOf("the working tree", undefined);
      const trees = new Trees(project, working, range.kinds, { ...options, namedIn, say });
      checkOwnCode(options, trees);
      if (operation.some(isPath))
        await trees.layOut([working], (_, reason) => {
          throw new UsageError(`the build of the working tree, whose formulas are the cases, failed: ${reason}`);
        });
      const [venue, chosen] = [new Venue(range, trees), evenlySpaced(count, range.points.length - 1)];
      const prepared = await venue.prepare(chosen);
      const built = prepared.filter((tree) => typeof tree !== "string");
      if (built.length === 0) throw new UsageError(`every point was skipped; of the last, ${prepared.at(-1)}`);
      // A few are enough to say which cases there are.
      const sides = evenlySpaced(POINTS, built.length - 1).map((at) => built[at]);
      const selection = await loadTreeCases({ ...options, say }, trees, sides, supervise);

      const timekeeper = new SharedTimekeeper(venue, plan, (points, { share, doing }) => {
        const ids = points.map((point) => shortId(range.points[point].id));
        progress({ share, doing: `${ids.length > 4 ? `${ids.length} points` : ids.join(", ")}: ${doing}` });
      });
      const searches = selection.cases.map((each) => new Search(new Series(each), timekeeper, plan.threshold));
      await Promise.all([...searches.map((search) => search.run(chosen)), timekeeper.serve()]).catch((error) => {
        if (!signal?.aborted) throw error;
      });

      const { warnings, undecided, ...found } = findingsOf(searches, range.points, chosen);
      const [{ runtime }, pinning, loaded] = [host, pinningOf(host), sides.flatMap(selection.loadedIn)];
      const document: History = {
        format: "matmark-history",
        version: HISTORY_VERSION,
        complete: !signal?.aborted,
        range: given,
        environment: { ...describeEnvironment(runtime, versions ? [] : loaded), ...pinning },
        calls: options.calls,
        threshold: plan.threshold,
        warnings: distinct([
          ...range.warnings,
          ...selection.warnings,
          ...trees.renames.values(),
          ...warnings,
          ...warningsAbout(loaded, runtime),
          ...cpuCaveats(pinning),
        ]),
        ...found,
      };
      const isEmptyShard = shard !== undefined && searches.length === 0;
      return hasRegressed(document) || isEmptyShard || !document.complete ? document : { ...document, undecided };
    }),
  );
}
