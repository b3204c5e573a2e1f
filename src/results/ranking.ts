/** Who is fastest: in each case, and over all of them. Batch throughput is never ranked against single calls. */
import { caseLabel, distinct, groupBy, isFaulty, isTimed, keyLabel } from "./keys.js";
import { type Pair, type Ratio, ratioOf, relationOf } from "./ratio.js";
import type { Result, TimedResult } from "./schema.js";

export function isBatch({ batch }: Result): boolean {
  return batch > 1;
}

/** Batches last. */
export function backendsIn(results: Result[]): string[] {
  return distinct(results.toSorted((x, y) => Number(isBatch(x)) - Number(isBatch(y))).map(({ backend }) => backend));
}

export interface Placing {
  /** The case's fastest single call. A batch has this role only where no single call has a time. */
  fastest: TimedResult;
  /** Its time ÷ the fastest's. A batch is below 1 where it pays. */
  ratio: Ratio;
  /** Those of its kind that are known to be faster. */
  beatenBy: TimedResult[];
  /** Those of its kind that it ties with, and those that it could not be told from otherwise. */
  tiedWith: TimedResult[];
  unsureOf: TimedResult[];
  /** In order of ratio, it shares the place before it unless one of that place beats it. */
  place: number;
}

export type Placings = Map<Result, Placing>;

/** The paired ratio is the finer measure, so it may overrule the order of two medians. */
export function fastestOf(results: TimedResult[]): TimedResult {
  const likeliest = results.reduce((best, next) => (next.medianNs < best.medianNs ? next : best));
  const ratios = results.map((result) => ratioOf([[result, likeliest]]).value);
  return results[ratios.indexOf(ratios.reduce((least, ratio) => Math.min(least, ratio)))];
}

export function placings(results: Result[]): Placings {
  const placed: Placings = new Map();
  for (const field of groupBy(results.filter(isTimed), caseLabel).values()) {
    const singles = field.filter((result) => !isBatch(result));
    const fastest = fastestOf(singles.length > 0 ? singles : field);
    for (const kind of groupBy(field, isBatch).values()) {
      const ranked = kind
        .map((result) => ({ result, ratio: ratioOf([[result, fastest]]) }))
        .sort((x, y) => x.ratio.value - y.ratio.value);
      let place = 1;
      for (const [at, { result, ratio }] of ranked.entries()) {
        const rivals = kind.filter((other) => other !== result);
        const by = groupBy(rivals, (rival) => relationOf(ratioOf([[result, rival]])));
        const [beatenBy, tiedWith, unsureOf] = (["slower", "tie", "unsure"] as const).map((how) => by.get(how) ?? []);
        if (ranked.slice(place - 1, at).some((ahead) => beatenBy.includes(ahead.result))) place = at + 1;
        placed.set(result, { fastest, ratio, beatenBy, tiedWith, unsureOf, place });
      }
    }
  }
  return placed;
}

export function placingOf(result: TimedResult, placed: Placings): Placing {
  const placing = placed.get(result);
  if (placing === undefined) throw new Error(`${keyLabel(result)} is not among the results that were placed`);
  return placing;
}

export interface Standing {
  backend: string;
  /** Its results that have a time. */
  timed: TimedResult[];
  /** The geometric mean of their ratios. */
  ratio: Ratio | undefined;
  /** Whether that is to single calls. */
  againstCalls: boolean;
  /** Shared places count. */
  firsts: number;
  seconds: number;
  /** Cases in which it was wrong or failed. */
  faults: number;
}

export interface Ranking {
  precision: string;
  batch: boolean;
  cases: number;
  /** Best first: by cases covered, then by ratio, so that skipping the hard cases wins nothing. */
  standings: Standing[];
}

function standingOf(own: Result[], placed: Placings): Standing {
  const timed = own.filter(isTimed);
  const pairs = timed.map((result): Pair => [result, placingOf(result, placed).fastest]);
  // Ratios to single calls and to batches do not average.
  const toCalls = pairs.filter(([, fastest]) => !isBatch(fastest));
  const inPlace = (place: number): number => timed.filter((result) => placingOf(result, placed).place === place).length;
  return {
    backend: own[0].backend,
    timed,
    ratio: pairs.length > 0 ? ratioOf(toCalls.length > 0 ? toCalls : pairs) : undefined,
    againstCalls: toCalls.length > 0,
    firsts: inPlace(1),
    seconds: inPlace(2),
    faults: own.filter(isFaulty).length,
  };
}

/** One for each precision, and then one for each precision's batches. */
export function rankings(results: Result[], placed: Placings): Ranking[] {
  const all = [false, true].flatMap((batch) =>
    [...groupBy(results, ({ precision }) => precision)].map(([precision, ofPrecision]): Ranking => {
      const ofKind = ofPrecision.filter((result) => isBatch(result) === batch);
      const standings = [...groupBy(ofKind, ({ backend }) => backend).values()]
        .map((own) => standingOf(own, placed))
        .filter(({ timed, faults }) => timed.length + faults > 0)
        .sort((x, y) => y.timed.length - x.timed.length || (x.ratio?.value ?? 0) - (y.ratio?.value ?? 0));
      return { precision, batch, cases: groupBy(ofPrecision, caseLabel).size, standings };
    }),
  );
  return all.filter(({ standings }) => standings.length > 0);
}

/** The results of two backends in the cases that both have a time for. */
export function sharedCases(own: Standing, reference: Standing): Pair[] {
  const theirs = new Map(reference.timed.map((result) => [caseLabel(result), result]));
  return own.timed.flatMap((result): Pair[] => {
    const other = theirs.get(caseLabel(result));
    return other ? [[result, other]] : [];
  });
}
