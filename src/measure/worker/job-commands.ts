/** The commands that take a worker's jobs from opening to finishing. The same code serves every runtime. */

import type { Trial } from "../../benchmarks/trial.js";
import type { Calls } from "../../results/calls.js";
import { faultOf } from "../fault.js";
import type { Answering, Fault, Request } from "../protocol.js";
import { ageHeap, fillHeapFor, type HeapGauge, watchHeap } from "./heap.js";
import type { Clock, Job } from "./job.js";
import { rewarm, warmUp } from "./timing.js";

/** What only some runtimes offer. */
export interface Engine {
  heapBytes?: HeapGauge;
  setOptimising?(on: boolean): void;
}

export async function attempt<T>(action: () => T | Promise<T>, stage = ""): Promise<T | Fault> {
  try {
    return await action();
  } catch (error) {
    return faultOf(error, stage);
  }
}

const HOT = "once hot, ";

export function jobCommands(
  open: (trial: Trial | undefined, calls?: Calls) => Job | Promise<Job>,
  now: Clock,
  engine: Engine,
): Pick<Answering, "open" | "warm" | "round" | "finish"> {
  // Enough to reach the user's own code from deep inside a library.
  Error.stackTraceLimit = 100;
  watchHeap(engine.heapBytes);
  const jobs = new Map<number, Job>();
  /** How long a stride of each job takes, once it is warm. */
  const paces = new Map<number, number>();
  const jobAt = (id: number): Job => {
    const job = jobs.get(id);
    if (job === undefined) throw new Error("the case is not open");
    return job;
  };
  return {
    open: (trial, id, calls) =>
      attempt(async () => {
        jobs.set(id, await open(trial, calls));
        return jobAt(id).findings;
      }),
    warm: (id, pace) =>
      attempt(async () => {
        if (paces.size === 0) ageHeap();
        const [job, before] = [jobAt(id), paces.get(id)];
        if (before !== undefined) {
          await job.settle?.();
          fillHeapFor(() => job.bytesPerCall(before));
        }
        const strideMs = await (before === undefined
          ? warmUp(job, pace, now, jobs.size)
          : rewarm(job, pace, now, before));
        paces.set(id, strideMs);
        const { roundsMs } = job.limits;
        return { status: "ok", mostRounds: roundsMs && Math.ceil(roundsMs / strideMs) };
      }, HOT),
    round: (id, { roundMs }) =>
      attempt(async () => {
        const [job, strideMs] = [jobAt(id), paces.get(id)];
        if (strideMs === undefined) throw new Error("the case is not warm");
        const strides = Math.ceil(roundMs / strideMs);
        return { status: "ok", ns: (1e6 * (await job.time(strides, strideMs))) / (strides * job.callsPerStride) };
      }, HOT),
    finish: (trial, id, isKnown) =>
      attempt(() => jobAt(id).finish(trial, isKnown, paces.get(id) ?? Number.POSITIVE_INFINITY), HOT),
  };
}

/** A worker answers only the commands that are for its kind. */
export async function serve(session: Partial<Answering>, { command, args }: Request): Promise<unknown> {
  const answer = session[command];
  if (answer === undefined) throw new Error(`this worker cannot answer "${command}"`);
  return Reflect.apply(answer, session, args);
}
