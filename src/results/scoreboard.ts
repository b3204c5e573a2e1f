/** The answer as figures: at each size, how many times as fast each backend is as the best other library. */

import { builtIn } from "../backends/catalogue.js";
import { caseLabel, distinct, groupBy, isTimed } from "./keys.js";
import { fastestOf, isBatch, placings, rankings } from "./ranking.js";
import { type Pair, type Ratio, ratioOf, relationOf } from "./ratio.js";
import { type BackendRole, roleOf } from "./roles.js";
import type { Results, TimedResult } from "./schema.js";

export interface SizeColumn {
  shape: string;
  precision: string;
  /** What each of the size's cases is measured against. */
  references: TimedResult[];
  /** Whether those are the best other library of each case. */
  isLibrary: boolean;
}

export interface Score {
  /** The references' time ÷ its own, as a geometric mean. */
  speed: Ratio;
  /** How many of the column's cases that is over. */
  cases: number;
  /** Whether it is the reference in all of them. */
  isReference: boolean;
}

/** The cases in which a backend loses to one that is not matmark's, each with the fastest of those. */
export interface Loss {
  own: TimedResult;
  winner: TimedResult;
  /** Its time ÷ the winner's. */
  ratio: Ratio;
}

export interface ScoreRow {
  backend: string;
  role: BackendRole;
  timed: TimedResult[];
  /** One for each column. */
  scores: (Score | undefined)[];
  losses: Loss[];
}

export interface Scoreboard {
  columns: SizeColumn[];
  /** The user's own first. */
  rows: ScoreRow[];
}

type RoleOf = (result: TimedResult) => BackendRole;

const fastestByCase = (results: TimedResult[]): TimedResult[] =>
  [...groupBy(results, caseLabel).values()].map(fastestOf);

/** Where no library can be the measure, it is the user's own code, or else plain loops, or else the second fastest. */
function columnOf(size: TimedResult[], role: RoleOf, hasOwnRows: boolean): SizeColumn {
  const singles = size.filter((result) => !isBatch(result));
  const field = singles.length > 0 ? singles : size;
  const [{ shape, precision }, libraries] = [size[0], field.filter((result) => role(result) === "library")];
  if (hasOwnRows && libraries.length > 0)
    return { shape, precision, references: fastestByCase(libraries), isLibrary: true };
  const [{ standings }] = rankings(field, placings(field));
  const [references] = [
    size.some((result) => role(result) === "ours") ? field.filter((result) => role(result) === "yours") : [],
    field.filter((result) => role(result) === "ours" && result.backend === "naive"),
    (standings[1] ?? standings[0]).timed,
  ].filter(({ length }) => length > 0);
  return { shape, precision, references: fastestByCase(references), isLibrary: false };
}

function scoreOf(own: TimedResult[], { references }: SizeColumn): Score | undefined {
  const byCase = new Map(own.map((result) => [caseLabel(result), result]));
  const pairs = references.flatMap((reference): Pair[] => {
    const result = byCase.get(caseLabel(reference));
    return result ? [[reference, result]] : [];
  });
  if (pairs.length === 0) return undefined;
  return { speed: ratioOf(pairs), cases: pairs.length, isReference: pairs.every(([x, y]) => x === y) };
}

/** A batch can lose to a single call, but a single call does not lose to a batch. */
function lossesOf(timed: TimedResult[], rivals: Map<string, TimedResult[]>): Loss[] {
  return timed.flatMap((own) =>
    (rivals.get(caseLabel(own)) ?? [])
      .filter((rival) => rival !== own && (isBatch(own) || !isBatch(rival)))
      .map((winner) => ({ own, winner, ratio: ratioOf([[own, winner]]) }))
      .filter(({ ratio }) => relationOf(ratio) === "slower")
      .sort((x, y) => y.ratio.value - x.ratio.value)
      .slice(0, 1),
  );
}

/** "6x8" has 48. A shape that names no numbers comes last. */
export const entriesOf = (shape: string): number =>
  shape.match(/\d+/g)?.reduce((product, side) => product * Number(side), 1) ?? Number.MAX_VALUE;

/** Nothing, if no case has two backends with a time. */
export function scoreboardOf({ results, settings }: Pick<Results, "results" | "settings">): Scoreboard | undefined {
  const role: RoleOf = (result) => roleOf(result, settings);
  const timed = results.filter(isTimed);
  if (groupBy(timed, caseLabel).size === timed.length) return undefined;
  // The libraries get rows only if they have the run to themselves.
  const hasOwnRows = timed.some((result) => role(result) !== "library");
  const sizes = [...groupBy(timed, ({ shape, precision }) => `${shape} ${precision}`).values()]
    .map((size) => ({ size, column: columnOf(size, role, hasOwnRows) }))
    .sort(
      ({ column: x }, { column: y }) =>
        y.precision.localeCompare(x.precision) || entriesOf(x.shape) - entriesOf(y.shape),
    );
  const yoursIn = (size: TimedResult[]): string[] =>
    size.flatMap((result) => (role(result) === "yours" ? result.backend : []));
  // Few libraries have f32. A shape that no library runs in it is left to the precision in which one does.
  const columns = sizes.flatMap(({ size, column }) => {
    const twin = sizes.find((other) => other.column.isLibrary && other.column.shape === column.shape);
    const isCovered = !column.isLibrary && twin && yoursIn(size).every((name) => yoursIn(twin.size).includes(name));
    return isCovered ? [] : column;
  });
  const rivals = groupBy(
    timed.filter((result) => hasOwnRows && role(result) !== "ours" && result.backend !== "baseline"),
    caseLabel,
  );
  const entrants = results.filter((result) => roleOf(result, settings) === "yours" || isTimed(result));
  const rows = [...groupBy(entrants, ({ backend }) => backend)].flatMap(([backend, all]): ScoreRow[] => {
    const [own, roles] = [all.filter(isTimed), distinct(all.map((result) => roleOf(result, settings)))];
    if (hasOwnRows && roles[0] === "library") return [];
    const scores = columns.map((column) => scoreOf(own, column));
    return [
      {
        backend,
        role: roles.includes("yours") ? "yours" : roles[0],
        timed: own,
        scores,
        losses: lossesOf(own, rivals),
      },
    ];
  });
  const rank = ({ backend, role: own }: ScoreRow): number =>
    (own === "ours" ? builtIn(backend)?.row?.[0] : undefined) ?? -1;
  const lead = ({ scores }: ScoreRow): number => scores.find(Boolean)?.speed.value ?? 0;
  return { columns, rows: rows.sort((x, y) => rank(x) - rank(y) || lead(y) - lead(x)) };
}
