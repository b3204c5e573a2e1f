/** Warm-up. */
import type { Pace } from "../protocol.js";
import { tidyHeap } from "./heap.js";
import type { Clock, Job } from "./job.js";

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
async function runWindow(
  job: Job,
  { windowMs }: Pace,
  now: Clock,
  expectedMs: number,
): Promise<{ ms: number; strides: number }> {
  const [start, step] = [now(), Math.ceil(job.limits.stepMs / expectedMs) || 1];
  let strides = 0;
  do {
    const pending = job.take(step);
    if (pending) await pending;
    strides += step;
  } while (now() - start < windowMs);
  return { ms: (now() - start) / strides, strides };
}

/** Runs until the time for a stride has settled, and gives that time in ms. `cases` are open in this worker. */
export async function warmUp(job: Job, pace: Pace, now: Clock, cases: number): Promise<number> {
  const began = now();
  const windows: number[] = [];
  let calls = job.callsSoFar;
  do {
    const { ms, strides } = await runWindow(job, pace, now, windows.at(-1) ?? Number.POSITIVE_INFINITY);
    windows.push(ms);
    tidyHeap();
    calls += strides * job.callsPerStride;
  } while (!isWarm(windows, calls, cases) && now() - began < job.limits.warmUpMs);
  return Math.min(...windows);
}

/** Code that the engine has thrown away is several times as slow, and the machine's noise is less than this. */
const COOLED = 1.5;

/** Warming one case may undo the optimising of another. This warms it up again if so, and gives a stride's time. */
export async function rewarm(job: Job, pace: Pace, now: Clock, strideMs: number): Promise<number> {
  if (strideMs > job.limits.warmUpMs) return strideMs;
  const { ms } = await runWindow(job, pace, now, strideMs);
  return ms > COOLED * strideMs ? warmUp(job, pace, now, Number.POSITIVE_INFINITY) : Math.min(ms, strideMs);
}
