/** The process that `inspect` watches. V8 writes its traces to standard output, between this file's marks. */
import { writeSync } from "node:fs";
import { importBackend } from "../backends/load.js";
import { unpack } from "../benchmarks/pool.js";
import type { Trial } from "../benchmarks/trial.js";
import { findTask, openTask } from "../measure/bench/session.js";
import { CaseFault, faultOf } from "../measure/fault.js";
import type { WorkerSource } from "../measure/protocol.js";
import { processStage } from "../measure/runtimes/process-stage.js";
import { heapBytes } from "../measure/runtimes/v8.js";
import { bytesPerCall, watchHeap } from "../measure/worker/heap.js";
import { Loop } from "../measure/worker/loop.js";
import { verify } from "../measure/worker/verify.js";
import { Walk } from "../measure/worker/walk.js";
import { messageOf } from "../usage-error.js";
import { MARKS, type Probed, type ProbeReply } from "./trace.js";

const PHASE_MS = 750;

const source: WorkerSource = JSON.parse(process.argv[2]);
// Taken before a bench file's stage replaces it.
const { exit } = process;

const isOptimised: (fn: unknown) => boolean = new Function("fn", "return %ActiveTierIsTurbofan(fn)").bind(undefined);
const neverOptimise: (fn: unknown) => void = new Function("fn", "%NeverOptimizeFunction(fn)").bind(undefined);
const mark = (name: keyof typeof MARKS): number => writeSync(1, `\n${MARKS[name]}\n`);

/** This stays in the interpreter, so that the traces are of the case alone. */
function drive(take: () => void): void {
  for (const start = Date.now(); Date.now() - start < PHASE_MS; ) take();
}
neverOptimise(drive);

/** `functions` are those that the loop calls, each with what it is there for. */
function watch(
  take: () => void,
  loop: unknown,
  functions: [string, CallableFunction][],
): Pick<Probed, "functions" | "loopOptimised"> {
  neverOptimise(take);
  mark("warming");
  drive(take);
  mark("steady");
  drive(take);
  const states = functions.map(([primitive, run]) => ({ primitive, name: run.name, optimised: isOptimised(run) }));
  const loopOptimised = isOptimised(loop);
  mark("end");
  watchHeap(heapBytes);
  return { functions: states, loopOptimised };
}

function notLoaded(error: unknown): never {
  throw new CaseFault("unsupported", `did not load: ${messageOf(error)}`);
}

async function probeCase(trial: Trial): Promise<Probed> {
  const backend = await importBackend(source.file, source.operations).catch(notLoaded);
  const pool = unpack(trial.pool);
  const loop = new Loop(backend, trial.graph, trial.precision, pool);
  const walk = new Walk(loop, loop.approach.calls.length);
  const states = watch(
    () => walk.take(4),
    loop.run,
    loop.approach.calls.map(({ factory, run }) => [factory, run]),
  );
  const bytes = bytesPerCall((strides) => walk.take(strides), walk.matricesPerStride);
  verify(loop, pool);
  return { backend: backend.name, batch: loop.matrices.batch, bytesPerCall: bytes, ...states };
}

async function probeTask(): Promise<Probed> {
  const stage = await processStage(source.file);
  const task = await findTask(stage, source.bench ?? {}).catch(notLoaded);
  stage.guard(false);
  const job = await openTask(task, () => performance.now());
  if (!task || !job.loop) throw new CaseFault("unsupported", "is timed call by call, and so has no loop to look into");
  // Enough calls at a time for the loop to be compiled as one, but not so many that a slow task overruns.
  let callMs = 1;
  const take = (): void => {
    const [calls, start] = [Math.min(256, Math.ceil(1 / callMs)), performance.now()];
    job.take(calls);
    callMs = (performance.now() - start) / calls;
  };
  const states = watch(take, job.loop, [["the task", task.fn]]);
  return { batch: 1, bytesPerCall: job.bytesPerCall(callMs), ...states };
}

process.once("message", async ({ trial }: { trial?: Trial }) => {
  const reply: ProbeReply = await (trial ? probeCase(trial) : probeTask()).catch(faultOf);
  // A bench file's listener might save what it has.
  process.removeAllListeners("exit");
  process.send?.(reply, () => exit());
});
