/** Which backend to use for which sizes: the decision that a reader comes for. */
import { caseLabel, distinct, groupBy, isTimed } from "./keys.js";
import { headToHead, isBatch, placings, rankings } from "./ranking.js";
import type { Result } from "./schema.js";

export interface Advice {
  precision: string;
  shape: string;
  backend: string;
  /** How much longer each rival takes, over the cases that both run; the nearest first. */
  rivals: { backend: string; ratio: number; cases: number }[];
  cases: number;
  /** Whether its intervals overlap the nearest rival's in every case. */
  close: boolean;
  /** The operations in which another backend is faster. */
  beatenAt: { operation: string; backend: string }[];
  /** The operations that it has no time for. */
  gaps: string[];
}

function adviceFor(results: Result[]): Advice[] {
  const best = rankings(results)[0]?.standings[0];
  if (!best?.covered) return [];
  const { backend } = best;
  const timed = results.filter(isTimed);
  const own = new Map(timed.filter((result) => result.backend === backend).map((result) => [result.operation, result]));
  const rivals = [...groupBy(timed, (result) => result.backend)]
    .flatMap(([rival, theirs]) => {
      const sides = rival === backend ? undefined : headToHead([...own.values(), ...theirs], backend, rival);
      return sides ? { backend: rival, ...sides } : [];
    })
    .sort((x, y) => x.ratio - y.ratio);
  const overlaps = timed
    .filter((result) => result.backend === rivals[0]?.backend)
    .every(
      ({ operation, lowNs, highNs }) =>
        lowNs <= (own.get(operation)?.highNs ?? lowNs) && highNs >= (own.get(operation)?.lowNs ?? highNs),
    );
  const placed = placings(timed);
  const operations = distinct(results.map(({ operation }) => operation));
  return [
    {
      precision: results[0].precision,
      shape: results[0].shape,
      backend,
      rivals,
      cases: own.size,
      close: rivals.length > 0 && overlaps,
      beatenAt: timed.filter(
        (result) => placed.get(result)?.place === 1 && result.medianNs < (own.get(result.operation)?.medianNs ?? 0),
      ),
      gaps: operations.filter((operation) => !own.has(operation)),
    },
  ];
}

/** For each precision and shape, among the backends that take one matrix a call. */
export function adviceBySize(results: Result[]): Advice[] {
  const single = results.filter((result) => !isBatch(result));
  return [...groupBy(single, (result) => caseLabel({ ...result, operation: "" })).values()]
    .flatMap(adviceFor)
    .sort((x, y) => y.precision.localeCompare(x.precision) || x.shape.localeCompare(y.shape, "en", { numeric: true }));
}
