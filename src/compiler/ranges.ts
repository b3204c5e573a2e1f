export function range(count: number): number[] {
  return Array.from({ length: count }, (_, index) => index);
}

/** Splits items into as few even groups of at most `most` as it can. */
export function evenly<T>(items: T[], most: number): T[][] {
  const size = Math.ceil(items.length / Math.ceil(items.length / Math.max(1, Math.min(items.length, most))));
  return range(Math.ceil(items.length / size)).map((index) => items.slice(index * size, (index + 1) * size));
}
