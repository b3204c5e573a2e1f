/** Finds and loads each backend in both trees. */
import { join, relative } from "node:path";
import { type BackendSource, isFile, locateBackend } from "../backends/registry.js";
import { type Entrant, enter, withDistinctNames } from "../measure/entrants.js";
import { askGit } from "../measure/git.js";
import type { Fault } from "../measure/protocol.js";
import type { Seat } from "../measure/seat.js";
import { isWithin } from "../paths.js";
import { UsageError } from "../usage-error.js";
import type { Tree, Trees } from "./trees.js";

/** One backend against itself. A side is absent where its tree lacks the file, and a fault where it does not load. */
export interface Duel {
  name: string;
  base: Entrant | undefined;
  head: Entrant | Fault | undefined;
}

function sourceIn(tree: Tree, source: BackendSource, { scope, ownBackends }: Trees): BackendSource {
  if (source.builtIn)
    return ownBackends ? { ...source, file: join(tree.here, ownBackends, `${source.given}.js`) } : source;
  if (!isWithin(scope, source.file)) {
    throw new UsageError(
      `backend "${source.given}" is outside ${scope}, so base and head would be the same file; give a path inside it`,
    );
  }
  return { ...source, file: join(tree.here, relative(process.cwd(), source.file)) };
}

async function duelFor(
  given: string,
  trees: Trees,
  seatFor: (source: BackendSource) => Seat,
): Promise<Omit<Duel, "name">> {
  const source = locateBackend(given);
  const sources = [trees.base, trees.head].map((tree) => sourceIn(tree, source, trees));
  const [base, head] = await Promise.all(sources.map((side) => (isFile(side.file) ? enter(seatFor(side)) : undefined)));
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

export function entrantOf(side: Entrant | Fault | undefined): Entrant[] {
  return side && "seat" in side ? [side] : [];
}

export async function loadDuels(
  backends: string[],
  trees: Trees,
  seatFor: (source: BackendSource) => Seat,
): Promise<Duel[]> {
  const duels: Omit<Duel, "name">[] = [];
  for (const given of backends) duels.push(await duelFor(given, trees, seatFor));
  const named = withDistinctNames(duels.map(({ base, head }) => [...entrantOf(head), ...entrantOf(base)][0]));
  return duels.map((duel, at) => ({ ...duel, name: named[at].name }));
}
