/** Who is fastest: in each case, and over all of them. Batch throughput is never ranked against single calls. */
import { mean } from "simple-statistics";
import { caseLabel, groupBy, isFaulty, isTimed } from "./keys.js";
import type { Result, TimedResult } from "./schema.js";

export function isBatch({ batch }: Result): boolean {
  return batch > 1;
}

export interface Placing {
  /** Time ÷ the case's fastest single call. A batch, which is below 1 where it pays, is never that yardstick. */
  ratio: number;
  /** 1 for the fastest of its kind. */
  place: number;
  /** False where no single call has a time, so that the ratio is to the fastest batch. */
  againstCall: boolean;
}

export function placings(results: Result[]): Map<Result, Placing> {
  const placed = new Map<Result, Placing>();
  for (const rivals of groupBy(results.filter(isTimed), caseLabel).values()) {
    const order: TimedResult[] = rivals.toSorted((x, y) => x.medianNs - y.medianNs);
    const yardstick = order.find((result) => !isBatch(result)) ?? order[0];
    for (const kind of groupBy(order, (result) => String(isBatch(result))).values()) {
      let place = 1;
      for (const [at, result] of kind.entries()) {
        if (at > 0 && result.medianNs > kind[at - 1].medianNs) place = at + 1;
        placed.set(result, { ratio: result.medianNs / yardstick.medianNs, place, againstCall: !isBatch(yardstick) });
      }
    }
  }
  return placed;
}

export interface Standing {
  backend: string;
  /** The geometric mean of its ratios, over the cases it covers. */
  ratio: number | undefined;
  firsts: number;
  seconds: number;
  covered: number;
  /** How many of those have a single call to compare with. */
  againstCalls: number;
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

export function rankings(results: Result[]): Ranking[] {
  const placed = placings(results);
  const all = [...groupBy(results, ({ precision }) => precision)].flatMap(([precision, ofPrecision]) =>
    [false, true].map((batch): Ranking => {
      const entries = groupBy(
        ofPrecision.filter((result) => isBatch(result) === batch),
        ({ backend }) => backend,
      );
      const standings = [...entries].map(([backend, own]): Standing => {
        const places = own.flatMap((result) => placed.get(result) ?? []);
        // Ratios to two kinds of yardstick do not average.
        const againstCall = places.filter((placing) => placing.againstCall);
        const averaged = againstCall.length > 0 ? againstCall : places;
        return {
          backend,
          ratio: averaged.length > 0 ? Math.exp(mean(averaged.map(({ ratio }) => Math.log(ratio)))) : undefined,
          firsts: places.filter(({ place }) => place === 1).length,
          seconds: places.filter(({ place }) => place === 2).length,
          covered: places.length,
          againstCalls: againstCall.length,
          faults: own.filter(isFaulty).length,
        };
      });
      return {
        precision,
        batch,
        cases: groupBy(ofPrecision, caseLabel).size,
        standings: standings
          .filter(({ covered, faults }) => covered + faults > 0)
          .sort((x, y) => y.covered - x.covered || (x.ratio ?? 0) - (y.ratio ?? 0)),
      };
    }),
  );
  return all.filter(({ standings }) => standings.length > 0).sort((x, y) => Number(x.batch) - Number(y.batch));
}

/** The geometric mean of `other`'s time ÷ `reference`'s, over the cases that both have a time for. */
export function headToHead(
  results: Result[],
  reference: string,
  other: string,
): { ratio: number; cases: number } | undefined {
  const timed = results.filter(isTimed);
  const own = new Map(
    timed.filter(({ backend }) => backend === reference).map((result) => [caseLabel(result), result]),
  );
  const logs = timed.flatMap((result) => {
    const rival = result.backend === other ? own.get(caseLabel(result)) : undefined;
    return rival ? [Math.log(result.medianNs / rival.medianNs)] : [];
  });
  return logs.length > 0 ? { ratio: Math.exp(mean(logs)), cases: logs.length } : undefined;
}
