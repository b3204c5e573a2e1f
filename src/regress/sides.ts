/** Loads each backend in each tree, and gives its cases there. */
import { dirname, join, relative } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { BASELINE, type BackendSource, builtInFile, peerAt } from "../backends/registry.js";
import { adapterFor } from "../backends/releases.js";
import type { Case } from "../benchmarks/trial.js";
import { forCases } from "../benchmarks/workload.js";
import { type LoadedBackend, type Supervise, tryLoading, withDistinctNames } from "../measure/schedule/backends.js";
import { MOST } from "../measure/schedule/sweep.js";
import { isFile, isWithin } from "../paths.js";
import type { Absence } from "../results/comparison.js";
import { groupBy } from "../results/keys.js";
import { UsageError } from "../usage-error.js";
import type { Versions } from "./formulas.js";
import { ranNothingOwn, vetWorker } from "./isolation.js";
import type { Tree } from "./project.js";
import type { TreeCase, Unloaded } from "./tree-case.js";
import { perTree, placeIn, type Trees } from "./trees.js";

type Loading = LoadedBackend | Absence | Unloaded;

/** One backend, with the cases that share its processes. */
interface Program {
  source: BackendSource;
  cases: Case[];
  loadIn(tree: Tree): Promise<Loading>;
}

const isUsersBaseline = ({ given }: BackendSource, [first]: Case[]): boolean =>
  given === BASELINE && first?.operation.file !== undefined;

/** A built-in backend differs between the trees only by its library's version, or in matmark's own repository. */
function isUnchanging({ given, builtIn, file, version }: BackendSource, { ownBackends, replaced }: Trees): boolean {
  if (!builtIn || replaced.includes(given)) return false;
  return !ownBackends || given === BASELINE || peerAt(file) !== undefined || version !== undefined;
}

/** `cases` are the tree's own versions. The user's code runs in its tree's folder, and so reads that tree's files. */
async function sourceIn(tree: Tree, source: BackendSource, cases: Case[], trees: Trees): Promise<BackendSource> {
  const { scope, ownBackends } = trees;
  if (isUsersBaseline(source, cases)) return { ...forCases(source, cases), folder: tree.here };
  if (isUnchanging(source, trees)) return forCases(source, cases);
  if (source.builtIn && ownBackends)
    return { ...source, file: join(tree.here, ownBackends, relative(dirname(builtInFile("naive")), source.file)) };
  if (source.builtIn) return tree.release?.name === source.given ? adapterFor(tree.release) : source;
  if (!isWithin(scope, source.file)) {
    throw new UsageError(
      `backend "${source.given}" is outside ${scope}, so base and head would be the same file; give a path inside it`,
    );
  }
  return { ...source, file: placeIn(tree, source.file).file, folder: tree.here };
}

/** The backend as the newest side that loads it has it. */
async function newestOf({ source, loadIn }: Program, sides: Tree[], { buildHint }: Trees): Promise<LoadedBackend> {
  const loadings = await Promise.all(sides.map(loadIn));
  const newest = loadings.findLast((each) => "supervisor" in each);
  if (newest) return newest;
  const failure = loadings.flatMap((each) => ("reason" in each && each.reason) || []).at(-1);
  const missing = `backend "${source.given}" is in ${sides.length > 2 ? "no" : "neither"} tree`;
  throw new UsageError(`${failure ?? missing}${buildHint}`);
}

/** A user's backend is under test, and gets head's formula in every tree. With any other, each tree's own formula is. */
function casesOf({ source, cases, loadIn }: Program, name: string, versions: Versions, trees: Trees): TreeCase[] {
  return [...versions.of]
    .filter(([one]) => cases.includes(one))
    .map(([one, { head, in: versionIn }]) => ({
      key: { operation: one.operation.name, shape: one.shape, precision: one.precision, backend: name },
      isFixed: isUnchanging(source, trees) && one.operation.file === undefined,
      async contenderIn(tree) {
        const [backend, version] = [await loadIn(tree), source.builtIn ? await versionIn(tree) : head];
        if (!("supervisor" in backend)) return backend;
        if (!("trial" in version)) return version;
        const supervisor = backend.supervisor.for(one.precision);
        const borrowed = source.builtIn ? version.borrowed : placeIn(tree, source.file).borrowed;
        const vet = async (): Promise<Absence | undefined> => {
          if (supervisor.source.folder !== undefined) return vetWorker(supervisor, tree, trees, borrowed);
          const isHeads = borrowed && version !== head && isDeepStrictEqual(version.trial.graph, head.trial.graph);
          return isHeads ? ranNothingOwn(tree) : undefined;
        };
        return { supervisor, trial: version.trial, borrowed, vet };
      },
    }));
}

export async function loadSides(
  backends: BackendSource[],
  versions: Versions,
  trees: Trees,
  sides: Tree[],
  supervise: Supervise,
): Promise<{ cases: TreeCase[]; loadedIn(tree: Tree): LoadedBackend[] }> {
  const loadedIn = perTree((): LoadedBackend[] => []);
  const load = async (source: BackendSource, cases: Case[], tree: Tree): Promise<Loading> => {
    const own: Case[] = [];
    for (const one of cases) {
      const version = await versions.of.get(one)?.in(tree);
      if (version && "one" in version) own.push(version.one);
    }
    const placed = await sourceIn(tree, source, own, trees);
    if (!isFile(placed.file)) return { status: "absent" };
    const supervisor = supervise(placed);
    const backend = await tryLoading(supervisor);
    supervisor.host.signal?.throwIfAborted();
    if (typeof backend === "string")
      return { status: "unloaded", reason: backend, isOwn: !tree.places.get(source.file)?.borrowed };
    loadedIn(tree).push(backend);
    // Its worker would wait for the first pass, but too many would not fit in memory.
    if (programs.length * sides.length > MOST.workers) await supervisor.stop();
    return backend;
  };
  // Each formula's baseline is a program of its own, which may be new or missing when the others are not.
  const programs = backends.flatMap((source) =>
    [...groupBy(versions.cases, ({ operation }) => source.given === BASELINE && operation.file).values()].map(
      (cases): Program => ({ source, cases, loadIn: perTree((tree) => load(source, cases, tree)) }),
    ),
  );
  const newest: LoadedBackend[] = [];
  for (const program of programs) newest.push(await newestOf(program, sides, trees));
  const named = withDistinctNames(newest);
  return { cases: programs.flatMap((program, at) => casesOf(program, named[at].name, versions, trees)), loadedIn };
}
