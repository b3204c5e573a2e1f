/** Each tree's own version of the selected cases. A user's formula is code under test, as their backend is. */
import { resolve } from "node:path";
import { loadFormula } from "../benchmarks/formula-file.js";
import { type Case, type Trial, Unjudgeable } from "../benchmarks/trial.js";
import { formulaPaths, loadWorkload, operationOf, type Workload } from "../benchmarks/workload.js";
import type { Options } from "../measure/options.js";
import type { Absence } from "../results/comparison.js";
import { UsageError } from "../usage-error.js";
import type { Tree, TreeFile } from "./project.js";
import type { Unloaded } from "./tree-case.js";
import { perTree, placeIn, type Trees } from "./trees.js";

export interface Version {
  one: Case;
  trial: Trial;
  /** Whether the formula's file is the working tree's, and not the tree's own. */
  borrowed?: boolean;
}

export interface Versions extends Pick<Workload, "cases" | "leftOut"> {
  /** For each of head's cases: head's version, and the way to any tree's. */
  of: Map<Case, { head: Version; in(tree: Tree): Promise<Version | Absence | Unloaded> }>;
}

async function versionIn(
  tree: Tree,
  given: string,
  one: Case,
  { trialOf }: Workload,
): Promise<Version | Absence | Unloaded> {
  const { file, borrowed } = placeIn(tree, resolve(given));
  try {
    const operation = operationOf(await loadFormula(given, file));
    const own = { ...one, operation, shape: operation.shapes[0] };
    return { one: own, trial: trialOf(own), borrowed };
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    return error instanceof Unjudgeable
      ? { status: "absent", reason: `on ${tree.side}, ${error.message}` }
      : { status: "unloaded", reason: error.message };
  }
}

export async function loadVersions(options: Options, trees: Trees): Promise<Versions> {
  const onHead = (given: string): TreeFile => placeIn(trees.head, resolve(given));
  const paths = formulaPaths(options.operation, trees.head.here);
  const workload = await loadWorkload(options, new Map(paths.map((given) => [given, onHead(given).file])));
  const of: Versions["of"] = new Map();
  for (const one of workload.cases) {
    const given = paths.find((each) => onHead(each).file === one.operation.file);
    const head = { one, trial: workload.trialOf(one), borrowed: given !== undefined && onHead(given).borrowed };
    const own = perTree(async (tree) => (given && tree !== trees.head ? versionIn(tree, given, one, workload) : head));
    of.set(one, { head, in: own });
  }
  return { ...workload, of };
}
