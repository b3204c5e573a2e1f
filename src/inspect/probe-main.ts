/** The process that `inspect` watches. V8 writes its traces to standard output, between this file's marks. */
import { writeSync } from "node:fs";
import { importBackend } from "../backends/load.js";
import { unpack } from "../benchmarks/pool.js";
import type { Trial } from "../benchmarks/trial.js";
import { CaseFault, faultOf } from "../measure/fault.js";
import { heapBytes } from "../measure/runtimes/v8.js";
import { bytesPerCall, watchHeap } from "../measure/worker/heap.js";
import { Loop } from "../measure/worker/loop.js";
import { verify } from "../measure/worker/verify.js";
import { Walk } from "../measure/worker/walk.js";
import { messageOf } from "../usage-error.js";
import { MARKS, type Probed, type ProbeReply } from "./trace.js";

const PHASE_MS = 750;

const isOptimised: (fn: unknown) => boolean = new Function("fn", "return %ActiveTierIsTurbofan(fn)").bind(undefined);
const neverOptimise: (fn: unknown) => void = new Function("fn", "%NeverOptimizeFunction(fn)").bind(undefined);
const mark = (name: keyof typeof MARKS): number => writeSync(1, `\n${MARKS[name]}\n`);

/** This stays in the interpreter, so that the traces are of the case alone. */
function drive(walk: Walk): void {
  for (const start = Date.now(); Date.now() - start < PHASE_MS; ) walk.take(4);
}
neverOptimise(drive);

async function probe(trial: Trial): Promise<Probed> {
  const [file, operations] = JSON.parse(process.argv[2]);
  const backend = await importBackend(file, operations).catch((error) => {
    throw new CaseFault("unsupported", `did not load: ${messageOf(error)}`);
  });
  const pool = unpack(trial.pool);
  const loop = new Loop(backend, trial.graph, trial.precision, pool);
  const walk = new Walk(loop, loop.approach.calls.length);
  mark("warming");
  drive(walk);
  mark("steady");
  drive(walk);
  const functions = loop.approach.calls.map(({ factory, run }) => ({
    primitive: factory,
    name: run.name,
    optimised: isOptimised(run),
  }));
  const loopOptimised = isOptimised(loop.run);
  mark("end");
  watchHeap(heapBytes);
  const bytes = bytesPerCall((strides) => walk.take(strides), walk.matricesPerStride) ?? Number.NaN;
  verify(loop, pool);
  return { backend: backend.name, batch: loop.matrices.batch, bytesPerCall: bytes, loopOptimised, functions };
}

process.once("message", async (trial: Trial) => {
  const reply: ProbeReply = await probe(trial).catch(faultOf);
  process.send?.(reply, () => process.exit());
});
