/** One task of a bench file, as a job. */
import { Bench, type HookMode, Task } from "tinybench";
import { fieldOf } from "../../language/describe.js";
import { calling, thrownBy } from "../fault.js";
import type { Findings } from "../protocol.js";
import { bytesPerCall } from "../worker/heap.js";
import type { Clock, Job } from "../worker/job.js";
import { latencyOf, sampler } from "../worker/sample.js";
import { digestOf } from "./answer.js";
import { type FileTask, reading } from "./reading.js";
import { displaceCode, taskLoop } from "./task-loop.js";

/** A slow task warms up for no longer than this in each process, and then takes rounds for about this long. */
const LIMITS = { warmUpMs: 400, roundsMs: 300 };

/** Beyond this a call fills the caches itself, and several more would cost too much for a count of its garbage. */
const SLOW_MS = 20;

/** A task is taken for empty within this of an empty one's time. Loops of equal work differ by a cycle or two. */
const EMPTY = { factor: 1.5, ns: 0.5, mostNs: 5 };

type Way = Pick<Job, "take" | "time" | "bytesPerCall"> & { stepMs: number; isEmpty?(strideMs: number): boolean };

export interface TaskJob extends Job {
  /** None for a task that is timed call by call. */
  loop?: CallableFunction;
  /** How long its first call took, with the hooks before it. */
  firstMs: number;
}

/** The least of a few tries, in ns. The first ones get the loop compiled. */
function bestNs(loops: ((calls: number) => void)[], now: Clock): number[] {
  const best = loops.map(() => Number.POSITIVE_INFINITY);
  for (let attempt = 0; attempt < 100; attempt++) {
    for (const [at, loop] of loops.entries()) {
      const [calls, start] = [attempt < 80 ? 2000 : 100_000, now()];
      loop(calls);
      if (calls > 2000) best[at] = Math.min(best[at], (1e6 * (now() - start)) / calls);
    }
  }
  return best;
}

function inALoop(loop: (calls: number) => void, now: Clock): Way {
  // Behind a proxy, so that it is not compiled into its caller.
  const apart = new Proxy(loop, {});
  const take = (calls: number): void => calling("the task", () => apart(calls));
  let isDisplaced = false;
  return {
    stepMs: 0.01,
    take(calls) {
      // Only now, since the collection before the warm-up frees places too.
      if (!isDisplaced) displaceCode();
      isDisplaced = true;
      take(calls);
    },
    time: sampler(now, take, (calls, callMs) => take(callMs < SLOW_MS ? (calls >> 5) + 1 : 0)),
    bytesPerCall(callMs) {
      if (callMs >= SLOW_MS) return undefined;
      const calls = Math.min(64, Math.ceil(0.02 / callMs));
      const [first, second = Number.NaN] = [0, 1].map(() => bytesPerCall((strides) => take(strides * calls), calls));
      // A task that fills the young generation in one call gives readings of chance.
      return first !== undefined && Math.abs(first - second) <= 0.1 * first + 32 / calls ? second : undefined;
    },
    isEmpty(callMs) {
      if (1e6 * callMs > EMPTY.mostNs) return false;
      const idle = taskLoop(() => {}, {});
      const [own, empty] = bestNs([take, new Proxy(idle, {})], now);
      return own <= EMPTY.factor * empty + EMPTY.ns;
    },
  };
}

/** tinybench reads the clock around each call, and leaves the hooks outside. */
function callByCall({ fn, self, options }: FileTask, isAsync: boolean, mode: () => HookMode, now: Clock): Way {
  const bench = new Bench({ now, time: 0, throws: true });
  const [beforeEach, afterEach] = [options.beforeEach, options.afterEach].map(
    (hook) => hook && (() => Reflect.apply(hook, self, [mode()])),
  );
  const task = new Task(bench, "calls", fn.bind(self), { async: isAsync, beforeEach, afterEach });
  async function time(calls: number): Promise<number> {
    Object.assign(bench, { iterations: calls });
    task.reset(false);
    await task.run().catch((error) => Promise.reject(thrownBy("the task", error)));
    // A time of nothing has no logarithm.
    return Math.max(calls * latencyOf(task), 1e-9);
  }
  return { stepMs: 0.5, take: async (calls) => void (await time(calls)), time, bytesPerCall: () => undefined };
}

async function blaming<T>(who: string, action: () => T): Promise<Awaited<T>> {
  try {
    return await action();
  } catch (error) {
    throw thrownBy(who, error);
  }
}

/** Its hooks run as under tinybench: once around the warm-up, and once around the rounds. */
export async function taskJob(task: FileTask, now: Clock): Promise<TaskJob> {
  const { fn, self, options } = task;
  let mode: HookMode = "warmup";
  const runHooks = async (...names: ("setup" | "teardown" | keyof typeof options)[]): Promise<void> => {
    for (const name of names) {
      const hook = name === "setup" || name === "teardown" ? task[name] : options[name];
      if (typeof hook === "function") await blaming(`its ${name}`, () => Reflect.apply(hook, self, [mode]));
    }
  };
  const start = now();
  await runHooks("setup", "beforeAll", "beforeEach");
  // Only the first call is the same in every process, whatever state the task keeps.
  const { returned } = await blaming("the task", () => ({ returned: fn.call(self) }));
  const isAsync = options.async === true || typeof fieldOf(returned, "then") === "function";
  const first = await blaming("the task", () => returned);
  const firstMs = now() - start;
  const timesItself = fieldOf(first, "overriddenDuration") !== undefined;
  const answer = timesItself ? undefined : digestOf(first);
  await runHooks("afterEach");

  const loop = isAsync || timesItself || options.beforeEach || options.afterEach ? undefined : taskLoop(fn, self);
  const way = loop ? inALoop(loop, now) : callByCall(task, isAsync, () => mode, now);
  return {
    ...way,
    loop,
    firstMs,
    findings: { status: "ok", answer, ...(!loop && { manner: { callByCall: true } }) },
    callsPerStride: 1,
    callsSoFar: 1,
    limits: { ...LIMITS, stepMs: way.stepMs },
    async settle() {
      if (mode === "run") return;
      await runHooks("afterAll", "teardown");
      mode = "run";
      await runHooks("setup", "beforeAll");
    },
    async finish(_trial, _isKnown, callMs): Promise<Findings> {
      const findings: Findings = {
        status: "ok",
        bytesPerCall: way.bytesPerCall(callMs),
        isEmpty: way.isEmpty?.(callMs),
      };
      await runHooks("afterAll", "teardown");
      // The rest of a test has not run, so they may fail for that alone.
      for (const hook of reading.afterTiming) await blaming("a hook", hook).catch(() => {});
      return findings;
    },
  };
}
