/** Each tree's own version of the selected cases. A user's formula is code under test, as their backend is. */
import { resolve } from "node:path";
import { loadFormula } from "../benchmarks/formula-file.js";
import { type Case, type Trial, Unjudgeable } from "../benchmarks/trial.js";
import { formulaPaths, loadWorkload, operationOf, type Workload } from "../benchmarks/workload.js";
import type { Options } from "../measure/options.js";
import type { Absence } from "../results/comparison.js";
import { UsageError } from "../usage-error.js";
import type { TreeFile } from "./project.js";
import { buildHint, placeIn, type Trees } from "./trees.js";

export interface Version {
  one: Case;
  trial: Trial;
  /** Whether the formula's file is the working tree's, and not the tree's own. */
  borrowed?: boolean;
}

export interface Versions extends Pick<Workload, "cases" | "leftOut"> {
  /** For each of head's cases: base's version, and head's. */
  of: Map<Case, [Version | Absence, Version]>;
}

async function versionAt(
  place: TreeFile,
  given: string,
  one: Case,
  trees: Trees,
  { trialOf }: Workload,
): Promise<Version | Absence> {
  try {
    const operation = operationOf(await loadFormula(given, place.file));
    const own = { ...one, operation, shape: operation.shapes[0] };
    return { one: own, trial: trialOf(own), borrowed: place.borrowed };
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    return {
      status: "absent",
      reason: `on base, ${error.message}${error instanceof Unjudgeable ? "" : buildHint(trees)}`,
    };
  }
}

export async function loadVersions(options: Options, trees: Trees): Promise<Versions> {
  const { base, head } = trees;
  const onHead = (given: string): TreeFile => placeIn(head, resolve(given));
  const paths = formulaPaths(options.operation, head.here);
  const workload = await loadWorkload(options, new Map(paths.map((given) => [given, onHead(given).file])));
  const of: Versions["of"] = new Map();
  for (const one of workload.cases) {
    const given = paths.find((each) => onHead(each).file === one.operation.file);
    const own = { one, trial: workload.trialOf(one), borrowed: given !== undefined && onHead(given).borrowed };
    of.set(one, [given ? await versionAt(placeIn(base, resolve(given)), given, one, trees, workload) : own, own]);
  }
  return { ...workload, of };
}
