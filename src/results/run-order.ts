/** Puts stored runs in the order of their commits, as far as they say what that is. */
import type { Environment } from "./schema.js";

/** By the commits' ancestry, by their dates, or only by when each run was measured. */
export type RunOrder = "ancestry" | "dates" | "measured";

const commitOf = ({ commit }: Environment): string | undefined => commit?.replace(/-dirty$/, "");
const isDirty = ({ commit }: Environment): boolean => commit?.endsWith("-dirty") === true;
const timeOf = (time: string | undefined): number => Date.parse(time ?? "") || 0;

/** A commit has more commits behind it than any of its ancestors. A shallow clone knows only its parents. */
function comesBefore(x: Environment, y: Environment): boolean {
  if (commitOf(x) === commitOf(y)) return !isDirty(x) && isDirty(y);
  if (x.commitDepth !== undefined && y.commitDepth !== undefined) return x.commitDepth < y.commitDepth;
  return y.commitParents?.some((parent) => parent === commitOf(x)) === true;
}

/** Oldest first. */
export function inCommitOrder<R extends { environment: Environment }>(runs: R[]): { runs: R[]; order: RunOrder } {
  const hasDates = runs.every(({ environment }) => environment.commitTime !== undefined);
  const rest = runs.toSorted(
    ({ environment: x }, { environment: y }) =>
      (hasDates ? timeOf(x.commitTime) - timeOf(y.commitTime) : 0) || timeOf(x.time) - timeOf(y.time),
  );
  const ordered: R[] = [];
  while (rest.length > 0) {
    const next = rest.findIndex((run) => !rest.some((other) => comesBefore(other.environment, run.environment)));
    ordered.push(...rest.splice(Math.max(0, next), 1));
  }
  const isKnown = ordered.slice(1).every(({ environment: after }, at) => {
    const before = ordered[at].environment;
    return comesBefore(before, after) || (after.commit !== undefined && after.commit === before.commit);
  });
  return { runs: ordered, order: isKnown ? "ancestry" : hasDates ? "dates" : "measured" };
}
