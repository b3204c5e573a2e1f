import { availableParallelism } from "node:os";

/** Maps the items, with as many under way as there are cores. */
export async function aFewAtATime<T, U>(items: T[], action: (item: T) => Promise<U>): Promise<U[]> {
  const all: U[] = [];
  for (let at = 0, step = availableParallelism(); at < items.length; at += step)
    all.push(...(await Promise.all(items.slice(at, at + step).map(action))));
  return all;
}
