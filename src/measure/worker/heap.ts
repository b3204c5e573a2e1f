/** The engine's heap: what a case allocates on it, and the state that it is timed in. */

/** The bytes in use on the heap. */
export type HeapGauge = () => number;

let gauge: HeapGauge | undefined;
let tidyBytes = 0;
let isFilled = false;

/** Without a gauge, garbage is neither counted nor tidied. */
export function watchHeap(given: HeapGauge | undefined): void {
  gauge = given;
}

const TIDY_AFTER_BYTES = 3 * 2 ** 20;

/**
 * Call it now and then while preparing. It keeps the garbage of that to a corner of the young generation: new pages
 * are slow to touch, and the rounds of a library that does not allocate need none.
 */
export function tidyHeap(): void {
  if (gauge === undefined || isFilled || Math.abs(gauge() - tidyBytes) < TIDY_AFTER_BYTES) return;
  globalThis.gc?.({ type: "minor" });
  tidyBytes = gauge();
}

/**
 * Moves the pools to the old generation as a long-running program's data gets there, through two minor collections.
 * Left to the full one they lie worse for the cache, which costs a 4×4 product up to a fifth.
 */
export function ageHeap(): void {
  globalThis.gc?.({ type: "minor" });
  globalThis.gc?.({ type: "minor" });
  // A large library is slower until its first full collection.
  globalThis.gc?.();
}

const READINGS = 5;

/** Bytes allocated for each call, where the runtime can tell. `take` runs so many strides. */
export function bytesPerCall(take: (strides: number) => void, callsPerStride: number): number | undefined {
  const used = gauge;
  if (used === undefined) return undefined;
  // A collection takes a reading below zero and a compilation far up, so the middle one of the rest counts.
  const typical = (strides: number): number => {
    const readings = Array.from({ length: READINGS }, () => {
      const before = used();
      take(strides);
      return used() - before;
    }).filter((bytes) => bytes >= 0);
    return readings.sort((x, y) => x - y)[(readings.length - 1) >> 1];
  };
  // The difference leaves out what the reading itself allocates.
  const bytes = Math.round((typical(1) - typical(0)) / callsPerStride);
  return Number.isNaN(bytes) ? undefined : Math.max(0, bytes);
}

/**
 * Fills both halves of V8's young generation with garbage, once, unless the case is known to allocate nothing. A page's
 * first use is slow enough to treble an allocating library's time.
 */
export function fillHeapFor(garbage: () => number | undefined): void {
  if (isFilled || garbage() === 0) return;
  const latest: unknown[][] = [[]];
  for (let i = 0; i < 40_000; i++) latest[0] = new Array(120);
  isFilled = true;
}
