/** Warm-up and rounds. */
import { Bench } from "tinybench";
import type { Pace } from "../protocol.js";
import type { Walk } from "./walk.js";

export type Clock = () => number;

/** Far above the coarsest timer in use (5 µs in an isolated page), and short enough for several samples a round. */
const SAMPLE_MS = 0.55;

const STABLE_WINDOWS = 3;
/** Windows agree within this ratio, and none is a new best by more than a third of it. */
const STABLE_SPREAD = 1.1;
/** On a noisy machine the windows may never agree. */
const MAX_WINDOWS = 12;
/** Engines optimise by call count, not by time. A slow backend gets the lower count, and `PATIENT_WINDOWS`. */
const CALLS = { enough: 20_000, least: 2500 };
const PATIENT_WINDOWS = 40;
/** A large library goes on having its shared functions optimised for this long, which later cases gain from. */
const FIRST_CASE = { calls: 200_000, windows: 200 };
const MAX_WARM_UP_MS = 2000;

function isStable(windows: number[]): boolean {
  if (windows.length <= STABLE_WINDOWS) return false;
  const recent = windows.slice(-STABLE_WINDOWS);
  const best = Math.min(...recent);
  const improved = best * (1 + (STABLE_SPREAD - 1) / 3) < Math.min(...windows.slice(0, -STABLE_WINDOWS));
  return !improved && (Math.max(...recent) <= best * STABLE_SPREAD || windows.length >= MAX_WINDOWS);
}

function isWarm(windows: number[], calls: number, isFirst: boolean): boolean {
  if (isFirst && calls < FIRST_CASE.calls && windows.length < FIRST_CASE.windows) return false;
  return isStable(windows) && calls >= (windows.length < PATIENT_WINDOWS ? CALLS.enough : CALLS.least);
}

/** Runs until the time for a stride has settled, and gives the number of strides that make a sample. */
export function warmUp(walk: Walk, { windowMs }: Pace, now: Clock, isFirst: boolean): number {
  const began = now();
  const windows: number[] = [];
  let [strides, total] = [1, 0];
  do {
    const start = now();
    let made = 0;
    do {
      walk.take(strides);
      made += strides;
    } while (now() - start < windowMs);
    const msPerStride = (now() - start) / made;
    windows.push(msPerStride);
    total += made;
    // Many short calls get the loop compiled as a whole function, as it will run in the rounds.
    strides = Math.ceil(SAMPLE_MS / 50 / msPerStride);
  } while (!isWarm(windows, total * walk.matricesPerStride, isFirst) && now() - began < MAX_WARM_UP_MS);
  return Math.ceil(SAMPLE_MS / Math.min(...windows));
}

/** Nanoseconds for one matrix. The samples' mean is taken, so garbage collection within the round counts. */
export function timeRound(walk: Walk, strides: number, { roundMs }: Pace, now: Clock): number {
  // The previous round was another process's; bring the pool back into the cache.
  walk.take(Math.max(strides >> 4, Math.min(strides, walk.stridesPerPool)));
  const bench = new Bench({ time: roundMs, iterations: 1, warmup: false, throws: true, now });
  const [{ result }] = bench.add("round", () => walk.take(strides), { async: false }).runSync();
  if (result.state !== "completed") throw new Error(`the round ended as ${result.state}`);
  return (result.latency.mean * 1e6) / (strides * walk.matricesPerStride);
}

/**
 * Fills both halves of V8's young generation with garbage. That touches each page, whose first use is slow enough to
 * treble an allocating library's time, and moves the pool to where a long-running program's data would be.
 */
export function cycleYoungGeneration(): void {
  const latest: unknown[][] = [[]];
  for (let i = 0; i < 40_000; i++) latest[0] = new Array(120);
}
