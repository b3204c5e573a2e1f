/** The measuring side: the same code serves Node, Bun and a browser page. */
import type { Backend } from "../../backends/backend.js";
import { nearMissesIn } from "../../backends/members.js";
import { unpack } from "../../benchmarks/pool.js";
import { type CodeStore, reusingCode } from "../../compiler/reuse.js";
import type { Commands, Fault, Request, Response } from "../protocol.js";
import { approachFor } from "./approach.js";
import { CaseFault, faultOf } from "./fault.js";
import { ageHeap, bytesPerCall, fillHeapFor, type HeapGauge, watchHeap } from "./heap.js";
import { isLazy, LAZY } from "./laziness.js";
import { Loop } from "./loop.js";
import { type Clock, rewarm, timeRound, warmUp } from "./timing.js";
import { checkOutputs, checkRoundTrip, verify } from "./verify.js";
import { Walk } from "./walk.js";

function attempt<T>(action: () => T, stage = ""): T | Fault {
  try {
    return action();
  } catch (error) {
    return faultOf(error, stage);
  }
}

interface OpenCase {
  loop: Loop;
  walk: Walk;
  /** Known once it is warm. */
  strideMs?: number;
}

const HOT = "once hot, ";

/** What only some runtimes offer. */
export interface Engine {
  heapBytes?: HeapGauge;
  setOptimising?(on: boolean): void;
}

/** A factory runs once. Optimising one that generates code would take twice as long as the generating. */
function unoptimised<T>({ setOptimising }: Engine, action: () => T): T {
  setOptimising?.(false);
  try {
    return action();
  } finally {
    setOptimising?.(true);
  }
}

export function createSession(backend: Backend, now: Clock, engine: Engine = {}): Commands {
  // Enough to reach the user's own code from deep inside a library.
  Error.stackTraceLimit = 100;
  watchHeap(engine.heapBytes);
  const cases: OpenCase[] = [];
  let generated: CodeStore = {};
  let collected = false;
  return {
    describe(known) {
      // Only its own entries are sent back.
      generated = Object.create(known);
      const { name, version, precisions, batch = 1, ownMemory } = backend;
      return { name, version, precisions, batch, ownMemory, nearMisses: nearMissesIn(backend) };
    },
    generated: () => ({ status: "ok", code: generated }),
    supports: (graph, precision) =>
      attempt(() => ({ status: "ok", manner: approachFor(backend, graph, precision).manner })),
    open: (trial, id) =>
      attempt(() => {
        const pool = unpack(trial.pool);
        const approach = unoptimised(engine, () =>
          reusingCode(generated, () => approachFor(backend, trial.graph, trial.precision)),
        );
        const loop = new Loop(backend, trial.graph, trial.precision, pool, approach);
        checkRoundTrip(loop, pool);
        const error = verify(loop, pool);
        cases[id] = { loop, walk: new Walk(loop, loop.approach.calls.length) };
        return { status: "ok", error, manner: loop.approach.manner };
      }),
    warm: (id, pace) =>
      attempt(() => {
        if (!collected) ageHeap();
        collected = true;
        const open = cases[id];
        if (open.strideMs === undefined) {
          open.strideMs = warmUp(open.walk, pace, now, Object.keys(cases).length);
        } else {
          fillHeapFor(open.walk);
          open.strideMs = rewarm(open.walk, pace, now, open.strideMs);
        }
        return { status: "ok" };
      }, HOT),
    round: (id, pace) =>
      attempt(() => {
        const { walk, strideMs } = cases[id];
        if (strideMs === undefined) throw new Error("the case is not warm");
        return { status: "ok", ns: timeRound(walk, strideMs, pace, now) };
      }, HOT),
    finish: (trial, id, isKnown) =>
      attempt(() => {
        const [{ loop, walk }, pool] = [cases[id], unpack(trial.pool)];
        const bytes = bytesPerCall(walk);
        // Another case has run since the last round, and a library may keep its results in one place for all.
        walk.take(2);
        const error = Math.max(checkOutputs(loop, pool, walk.latestGroup), verify(loop, pool));
        const putsOff = !isKnown && isLazy(loop, now);
        loop.free();
        return putsOff ? LAZY : { status: "ok", error, bytesPerCall: bytes };
      }, HOT),
    respond: (graph, precision, inputs) =>
      attempt(() => {
        const responses = inputs.map((texts): Response => {
          const loop = new Loop(backend, graph, precision, { size: 1, inputs: [Float64Array.from(texts, Number)] });
          try {
            if (loop.run(1, 0, 1) >= 0) return { refusal: "returned null" };
            const values = graph.outputs.flatMap(({ rows, cols }, at) =>
              Array.from(loop.output(at)).slice(0, rows * cols),
            );
            return loop.batch > 1 && values.every(Number.isNaN)
              ? { refusal: "marked as NaN" }
              : { values: values.map(String) };
          } catch (error) {
            if (error instanceof CaseFault) throw error;
            return { refusal: `threw ${String(error)}` };
          } finally {
            loop.free();
          }
        });
        return { status: "ok", responses };
      }),
  };
}

export function serve(session: Commands, { command, args }: Request): unknown {
  return Reflect.apply(session[command], session, args);
}
