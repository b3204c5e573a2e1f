/** Finds and loads each backend in both trees. */
import { join, relative } from "node:path";
import { BASELINE, type BackendSource, peerAt } from "../backends/registry.js";
import { askGit } from "../git.js";
import type { Fault } from "../measure/protocol.js";
import { type LoadedBackend, tryLoading, withDistinctNames } from "../measure/schedule/backends.js";
import type { Supervisor } from "../measure/schedule/supervisor.js";
import { isFile, isWithin } from "../paths.js";
import { UsageError } from "../usage-error.js";
import type { Tree, Trees } from "./trees.js";

/** One backend against itself. A side is absent where its tree lacks the file, and a fault where it does not load. */
export interface Sides {
  name: string;
  base: LoadedBackend | undefined;
  head: LoadedBackend | Fault | undefined;
}

/** Built-in backends differ between the trees only in matmark's own repository, and its peers and the baseline not even there. */
export function isUnchanging({ given, builtIn, file }: BackendSource, ownBackends: Trees["ownBackends"]): boolean {
  return builtIn && (!ownBackends || given === BASELINE || peerAt(file) !== undefined);
}

function sourceIn(tree: Tree, source: BackendSource, { scope, ownBackends }: Trees): BackendSource {
  if (isUnchanging(source, ownBackends)) return source;
  if (source.builtIn) return { ...source, file: join(tree.here, ownBackends ?? "", `${source.given}.js`) };
  if (!isWithin(scope, source.file)) {
    throw new UsageError(
      `backend "${source.given}" is outside ${scope}, so base and head would be the same file; give a path inside it`,
    );
  }
  return { ...source, file: join(tree.here, relative(process.cwd(), source.file)) };
}

async function sidesFor(
  source: BackendSource,
  trees: Trees,
  supervise: (source: BackendSource) => Supervisor,
): Promise<Omit<Sides, "name">> {
  const { given } = source;
  const sources = [trees.base, trees.head].map((tree) => sourceIn(tree, source, trees));
  const [base, head] = await Promise.all(
    sources.map((side) => (isFile(side.file) ? tryLoading(supervise(side)) : undefined)),
  );
  const hint = trees.built ? "" : "; if it has to be built, give --build";
  if (typeof base === "string") throw new UsageError(`on base, ${base}${hint}`);
  if (base === undefined && head === undefined) throw new UsageError(`backend "${given}" is in neither tree${hint}`);
  if (base === undefined && typeof head === "string") throw new UsageError(head);
  // Calling a build product "added" or "removed" would let the gate pass for ever without comparing anything.
  if ((!base || !head) && !trees.built && askGit(process.cwd(), "check-ignore", "--", source.file)) {
    throw new UsageError(
      `backend "${given}" is ignored by git and missing from ${base ? "the working tree" : "base"}${hint}`,
    );
  }
  return { base, head: typeof head === "string" ? { status: "failed", reason: head } : head };
}

export function loadedOf(side: LoadedBackend | Fault | undefined): LoadedBackend[] {
  return side && "supervisor" in side ? [side] : [];
}

export async function loadSides(
  backends: BackendSource[],
  trees: Trees,
  supervise: (source: BackendSource) => Supervisor,
): Promise<Sides[]> {
  const allSides: Omit<Sides, "name">[] = [];
  for (const source of backends) allSides.push(await sidesFor(source, trees, supervise));
  const named = withDistinctNames(allSides.map(({ base, head }) => [...loadedOf(head), ...loadedOf(base)][0]));
  return allSides.map((sides, at) => ({ ...sides, name: named[at].name }));
}
