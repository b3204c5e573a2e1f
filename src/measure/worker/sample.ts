/** tinybench reads the clock, in every round of every run. */
import { Bench, Task } from "tinybench";
import type { Clock } from "./job.js";

/** The mean of the samples of a task that has just run, in ms. */
export function latencyOf({ result }: Task): number {
  if (result.state !== "completed") throw new Error(`tinybench's task is ${result.state}`);
  return result.latency.mean;
}

/**
 * Gives the function that times a round, as one sample of a task around the whole loop. So the clock's cost is shared
 * among thousands of calls, and garbage collection counts. Hundreds of other rounds come between two of a loop's, so
 * `recall` first brings it back into the cache.
 */
export function sampler(
  now: Clock,
  take: (strides: number) => void,
  recall: (strides: number, strideMs: number) => void,
): (strides: number, strideMs: number) => number {
  let [count, eachMs] = [0, 0];
  const bench = new Bench({ now, time: 0, iterations: 1, throws: true });
  const task = new Task(bench, "round", () => take(count), { async: false, beforeEach: () => recall(count, eachMs) });
  return (strides, strideMs) => {
    [count, eachMs] = [strides, strideMs];
    task.reset(false);
    return latencyOf(task.runSync());
  };
}
