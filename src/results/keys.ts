/** How results are told apart and grouped. */
import type { Result, TimedResult } from "./schema.js";

export type Key = Pick<Result, "operation" | "shape" | "precision" | "backend">;

export function keyOf({ operation, shape, precision, backend }: Key): string {
  return JSON.stringify([operation, shape, precision, backend]);
}

export function caseLabel({ operation, shape, precision }: Omit<Key, "backend">): string {
  return [operation, shape, precision].filter(Boolean).join(" ");
}

export function keyLabel(key: Key): string {
  return `${caseLabel(key)} ${key.backend}`;
}

export function isTimed<R extends Result>(result: R): result is R & TimedResult {
  return result.status === "ok";
}

export function isTask({ benchFile }: Pick<Result, "benchFile">): boolean {
  return benchFile !== undefined;
}

/** Whether another tool timed it. */
export function isImported(result: TimedResult): boolean {
  return result.verified === false && !(isTask(result) && result.roundsNs.length > 1);
}

export function isFaulty({ status }: Result): boolean {
  return status === "wrong" || status === "failed";
}

/** Groups in order of first appearance. */
export function groupBy<T, Label>(items: readonly T[], label: (item: T) => Label): Map<Label, T[]> {
  const groups = new Map<Label, T[]>();
  for (const item of items) {
    const name = label(item);
    const group = groups.get(name) ?? [];
    group.push(item);
    groups.set(name, group);
  }
  return groups;
}

export function distinct<T>(items: readonly T[]): T[] {
  return [...new Set(items)];
}
