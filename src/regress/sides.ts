/** Loads each backend in both trees, and pairs the two on each case. */
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { BASELINE, type BackendSource, peerAt } from "../backends/registry.js";
import type { Case } from "../benchmarks/trial.js";
import { forCases } from "../benchmarks/workload.js";
import { askGit } from "../git.js";
import { type LoadedBackend, type Supervise, tryLoading, withDistinctNames } from "../measure/schedule/backends.js";
import type { Supervisor } from "../measure/schedule/supervisor.js";
import { isFile, isWithin } from "../paths.js";
import type { Absence } from "../results/comparison.js";
import { groupBy } from "../results/keys.js";
import { UsageError } from "../usage-error.js";
import type { Version, Versions } from "./formulas.js";
import { ranOwnCode } from "./isolation.js";
import type { Contender, Matchup } from "./pairs.js";
import type { Tree } from "./project.js";
import { buildHint, placeIn, type Trees } from "./trees.js";

type Loading = LoadedBackend | Absence | { status: "failed"; reason: string };

/** One backend against itself, on these cases. */
interface Sides {
  source: BackendSource;
  cases: Case[];
  base: Loading;
  head: Loading;
}

const loadedOf = (side: Loading): LoadedBackend[] => ("supervisor" in side ? [side] : []);

const isUsersBaseline = ({ given }: BackendSource, [first]: Case[]): boolean =>
  given === BASELINE && first?.operation.file !== undefined;

/** Built-in backends differ between the trees only in matmark's own repository, and its peers and the baseline not even there. */
function isUnchanging({ given, builtIn, file }: BackendSource, { ownBackends }: Trees): boolean {
  return builtIn && (!ownBackends || given === BASELINE || peerAt(file) !== undefined);
}

/** `cases` are the tree's own versions. The user's code runs in its tree's folder, and so reads that tree's files. */
function sourceIn(tree: Tree, source: BackendSource, cases: Case[], trees: Trees): BackendSource {
  const { scope, ownBackends = "" } = trees;
  if (isUsersBaseline(source, cases)) return { ...forCases(source, cases), folder: tree.here };
  if (isUnchanging(source, trees)) return forCases(source, cases);
  if (source.builtIn) return { ...source, file: join(tree.here, ownBackends, `${source.given}.js`) };
  if (!isWithin(scope, source.file)) {
    throw new UsageError(
      `backend "${source.given}" is outside ${scope}, so base and head would be the same file; give a path inside it`,
    );
  }
  return { ...source, file: placeIn(tree, source.file).file, folder: tree.here };
}

async function sidesFor(
  source: BackendSource,
  cases: Case[],
  versions: Versions,
  trees: Trees,
  supervise: Supervise,
): Promise<Sides> {
  const { given } = source;
  const sources = [trees.base, trees.head].map((tree, side) => {
    const own = cases
      .flatMap((one) => versions.of.get(one)?.[side] ?? [])
      .flatMap((each) => ("one" in each ? each.one : []));
    return sourceIn(tree, source, own, trees);
  });
  const [base, head] = await Promise.all(
    sources.map((side) => (isFile(side.file) ? tryLoading(supervise(side)) : undefined)),
  );
  const hint = buildHint(trees);
  const isBorrowed = trees.base.places.get(source.file)?.borrowed;
  if (typeof base === "string" && !isBorrowed) throw new UsageError(`on base, ${base}${hint}`);
  if (base === undefined && head === undefined) throw new UsageError(`backend "${given}" is in neither tree${hint}`);
  if (typeof base !== "object" && typeof head !== "object") throw new UsageError(head ?? base);
  // Calling a build product "added" or "removed" would let the gate pass for ever without comparing anything.
  if ((!base || !head) && !trees.built && askGit(process.cwd(), "check-ignore", "--", source.file)) {
    throw new UsageError(
      `backend "${given}" is ignored by git and missing from ${base ? trees.head.label : "base"}${hint}`,
    );
  }
  return {
    source,
    cases,
    base: typeof base === "object" ? base : { status: "absent", reason: base && `on base, ${base}${hint}` },
    head: typeof head === "string" ? { status: "failed", reason: head } : (head ?? { status: "absent" }),
  };
}

/** A user's backend is under test, and gets head's formula on both sides. With any other, each side's own formula is. */
function matchupsOf({ source, cases, ...sides }: Sides, name: string, versions: Versions, trees: Trees): Matchup[] {
  const proofs = new Map<Supervisor, Promise<boolean>>();
  return cases.map((one): Matchup => {
    const both = (versions.of.get(one) ?? []).map((version, _side, [, head]) => (source.builtIn ? version : head));
    const [before, after] = both.map((version) => "trial" in version && version.trial.graph);
    const contender = (tree: Tree, version: Version | Absence): Contender => {
      const backend = sides[tree.side];
      if (!("supervisor" in backend)) return backend;
      if (!("trial" in version)) return version;
      const supervisor = backend.supervisor.for(one.precision);
      const borrowed = source.builtIn ? version.borrowed : placeIn(tree, source.file).borrowed;
      const isWatched = supervisor.source.folder !== undefined && tree.top !== trees.top;
      const hasOwnCode = async (): Promise<boolean> => {
        if (!isWatched) return !borrowed || !isDeepStrictEqual(before, after);
        proofs.set(supervisor, proofs.get(supervisor) ?? ranOwnCode(supervisor, tree, trees.top));
        return (await proofs.get(supervisor)) || !borrowed;
      };
      return { supervisor, trial: version.trial, borrowed, hasOwnCode };
    };
    return {
      key: { operation: one.operation.name, shape: one.shape, precision: one.precision, backend: name },
      sides: both.map((version, side) => contender([trees.base, trees.head][side], version)),
      isFixed: isUnchanging(source, trees) && one.operation.file === undefined,
    };
  });
}

export async function loadSides(
  backends: BackendSource[],
  versions: Versions,
  trees: Trees,
  supervise: Supervise,
): Promise<{ matchups: Matchup[]; loaded: Record<Tree["side"], LoadedBackend[]> }> {
  const all: Sides[] = [];
  for (const source of backends) {
    // Each formula's baseline is a program of its own, which may be new or missing when the others are not.
    const programs = groupBy(versions.cases, ({ operation }) => source.given === BASELINE && operation.file);
    for (const cases of programs.values()) all.push(await sidesFor(source, cases, versions, trees, supervise));
  }
  const named = withDistinctNames(all.map(({ base, head }) => [head, base].flatMap(loadedOf)[0]));
  return {
    matchups: all.flatMap((sides, at) => matchupsOf(sides, named[at].name, versions, trees)),
    loaded: { base: all.flatMap(({ base }) => loadedOf(base)), head: all.flatMap(({ head }) => loadedOf(head)) },
  };
}
