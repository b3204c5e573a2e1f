/** The process that `inspect` watches. V8 writes its traces to standard output, between this file's marks. */
import { writeSync } from "node:fs";
import { getHeapStatistics } from "node:v8";
import { importBackend } from "../backends/load.js";
import type { Trial } from "../benchmarks/trial.js";
import { CaseFault, Loop } from "../measure/loop.js";
import { runOrRefuse, verify } from "../measure/verify.js";
import { messageOf } from "../usage-error.js";
import { MARKS, type Probed, type ProbeReply } from "./trace.js";

const PHASE_MS = 750;
/** Far below the young generation's size, so that no collection falls within a reading. */
const READING_BYTES = 2 ** 22;

const isOptimised: (fn: unknown) => boolean = new Function("fn", "return %ActiveTierIsTurbofan(fn)").bind(undefined);
const neverOptimise: (fn: unknown) => void = new Function("fn", "%NeverOptimizeFunction(fn)").bind(undefined);
const mark = (name: keyof typeof MARKS): number => writeSync(1, `\n${MARKS[name]}\n`);

/** This stays in the interpreter, so that the traces are of the case alone. */
function drive(loop: Loop): void {
  for (const start = Date.now(); Date.now() - start < PHASE_MS; ) loop.run(4, 0, loop.groups);
}
neverOptimise(drive);

function allocatedBy(action: () => void): number {
  const used = (): number => getHeapStatistics().used_heap_size + process.memoryUsage().arrayBuffers;
  globalThis.gc?.();
  const before = used();
  action();
  return used() - before;
}

function bytesPerPass(work: (passes: number) => void): number {
  const reading = (passes: number): number => allocatedBy(() => work(passes)) - allocatedBy(() => work(0));
  const passes = Math.max(1, Math.min(200, Math.floor(READING_BYTES / Math.max(1, reading(1)))));
  return Array.from({ length: 5 }, () => reading(passes)).sort((x, y) => x - y)[2] / passes;
}

async function probe(trial: Trial): Promise<Probed> {
  const backend = await importBackend(process.argv[2]).catch((error) => {
    throw new CaseFault("unsupported", `did not load: ${messageOf(error)}`);
  });
  const loop = new Loop(
    backend,
    trial.program,
    trial.precision,
    trial.pool.map(({ inputs }) => inputs),
  );
  const calls = loop.groups * loop.batch;
  const work = (passes: number): void => runOrRefuse(loop, passes, 0, loop.groups);
  mark("warming");
  drive(loop);
  mark("steady");
  drive(loop);
  const functions = loop.functions.map((fn, at) => ({
    primitive: trial.program.steps[at].primitive,
    name: Object(fn).name,
    optimised: isOptimised(fn),
  }));
  const loopOptimised = isOptimised(loop.run);
  mark("end");
  const bytesPerCall = Math.max(0, Math.round(bytesPerPass(work) / calls));
  verify(loop, trial);
  return { backend: backend.name, batch: loop.batch, bytesPerCall, loopOptimised, functions };
}

process.once("message", async (trial: Trial) => {
  const reply: ProbeReply = await probe(trial).catch((error) => ({
    status: error instanceof CaseFault ? error.status : "failed",
    reason: messageOf(error),
  }));
  process.send?.(reply, () => process.exit());
});
