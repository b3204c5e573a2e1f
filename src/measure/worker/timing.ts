/** Warm-up and rounds. */
import type { Pace } from "../protocol.js";
import { tidyHeap } from "./heap.js";
import type { Walk } from "./walk.js";

export type Clock = () => number;

/** In warm-up, the loop is called for this long at a time. */
const STEP_MS = 0.01;

const STABLE_WINDOWS = 3;
/** Windows agree within this ratio, and none is a new best by more than a third of it. */
const STABLE_SPREAD = 1.1;
/** On a noisy machine the windows may never agree. */
const MAX_WINDOWS = 12;
/** Engines optimise by call count, not by time. A slow backend gets the lower count, and `PATIENT_WINDOWS`. */
const CALLS = { enough: 20_000, least: 4000 };
const PATIENT_WINDOWS = 16;
/** A large library goes on having its shared functions optimised for this long. A worker's cases share the wait. */
const WORKER = { calls: 200_000, windows: 400 };
const MAX_WARM_UP_MS = 2000;

function isStable(windows: number[]): boolean {
  if (windows.length <= STABLE_WINDOWS) return false;
  const recent = windows.slice(-STABLE_WINDOWS);
  const best = Math.min(...recent);
  const improved = best * (1 + (STABLE_SPREAD - 1) / 3) < Math.min(...windows.slice(0, -STABLE_WINDOWS));
  return !improved && (Math.max(...recent) <= best * STABLE_SPREAD || windows.length >= MAX_WINDOWS);
}

function isWarm(windows: number[], calls: number, cases: number): boolean {
  if (calls * cases < WORKER.calls && windows.length * cases < WORKER.windows) return false;
  return isStable(windows) && calls >= (windows.length < PATIENT_WINDOWS ? CALLS.enough : CALLS.least);
}

/** Many short calls get the loop compiled as a whole function, as it will run in the rounds. */
function runWindow(walk: Walk, { windowMs }: Pace, now: Clock, expectedMs: number): { ms: number; strides: number } {
  const [start, step] = [now(), Math.ceil(STEP_MS / expectedMs) || 1];
  let strides = 0;
  do {
    walk.take(step);
    strides += step;
  } while (now() - start < windowMs);
  return { ms: (now() - start) / strides, strides };
}

/** Runs until the time for a stride has settled, and gives that time in ms. `cases` are open in this worker. */
export function warmUp(walk: Walk, pace: Pace, now: Clock, cases: number): number {
  const began = now();
  const windows: number[] = [];
  // Verifying has been through the pool once.
  let calls = walk.stridesPerPool * walk.matricesPerStride;
  do {
    const { ms, strides } = runWindow(walk, pace, now, windows.at(-1) ?? Number.POSITIVE_INFINITY);
    windows.push(ms);
    tidyHeap();
    calls += strides * walk.matricesPerStride;
  } while (!isWarm(windows, calls, cases) && now() - began < MAX_WARM_UP_MS);
  return Math.min(...windows);
}

/** Code that the engine has thrown away is several times as slow, and the machine's noise is less than this. */
const COOLED = 1.5;

/** Warming one case may undo the optimising of another. This warms it up again if so, and gives a stride's time. */
export function rewarm(walk: Walk, pace: Pace, now: Clock, strideMs: number): number {
  const { ms } = runWindow(walk, pace, now, strideMs);
  return ms > COOLED * strideMs ? warmUp(walk, pace, now, Number.POSITIVE_INFINITY) : Math.min(ms, strideMs);
}

/** Nanoseconds for one matrix. The whole round is one reading, so garbage collection within it counts. */
export function timeRound(walk: Walk, strideMs: number, { roundMs }: Pace, now: Clock): number {
  const strides = Math.ceil(roundMs / strideMs);
  // Hundreds of other rounds have come between.
  walk.recall(strides);
  const start = now();
  walk.take(strides);
  return (1e6 * (now() - start)) / (strides * walk.matricesPerStride);
}
