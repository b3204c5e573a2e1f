/** The measuring side: the same code serves Node, Bun and a browser page. */
import type { Backend } from "../../backends/backend.js";
import { type Pool, unpack } from "../../benchmarks/pool.js";
import type { Commands, Fault, Pace, Request, Response } from "../protocol.js";
import { approachFor } from "./approach.js";
import { CaseFault, faultOf } from "./fault.js";
import { Loop } from "./loop.js";
import { type Clock, cycleYoungGeneration, timeRound, warmUp } from "./timing.js";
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
  pool: Pool;
  pace: Pace;
  walk: Walk;
  /** In one sample. */
  strides: number;
}

const HOT = "once hot, ";

export function createSession(backend: Backend, now: Clock): Commands {
  // Otherwise the first full collection comes at some point in the run, and a large library is faster after it.
  globalThis.gc?.();
  // Enough to reach the user's own code from deep inside a library.
  Error.stackTraceLimit = 100;
  let opened = 0;
  let open: OpenCase | undefined;
  const current = (): OpenCase => {
    if (open === undefined) throw new Error("no case is open");
    return open;
  };
  return {
    describe() {
      const { name, version, precisions, batch = 1, ownMemory } = backend;
      return { name, version, precisions, batch, ownMemory };
    },
    supports: (graph, precision) =>
      attempt(() => ({ status: "ok", manner: approachFor(backend, graph, precision).manner })),
    prepare: (trial, pace) =>
      attempt(() => {
        const pool = unpack(trial.pool);
        const loop = new Loop(backend, trial.graph, trial.precision, pool);
        checkRoundTrip(loop);
        const error = verify(loop, pool);
        cycleYoungGeneration();
        const walk = new Walk(loop, loop.approach.calls.length);
        open = { loop, pool, pace, walk, strides: warmUp(walk, pace, now, opened++ === 0) };
        return { status: "ok", error, manner: loop.approach.manner };
      }),
    round: () =>
      attempt(() => {
        const { walk, strides, pace } = current();
        return { status: "ok", ns: timeRound(walk, strides, pace, now) };
      }, HOT),
    finish: () =>
      attempt(() => {
        const { loop, pool, walk } = current();
        const lastTimed = checkOutputs(loop, pool, walk.latestGroup);
        const error = Math.max(lastTimed, verify(loop, pool));
        open = undefined;
        loop.free();
        return { status: "ok", error };
      }, HOT),
    respond: (graph, precision, inputs) =>
      attempt(() => {
        const responses = inputs.map((texts): Response => {
          const loop = new Loop(backend, graph, precision, { size: 1, input: () => texts.map(Number) });
          try {
            if (loop.run(1, 0, 1) >= 0) return { refusal: "returned null" };
            const values = Array.from(loop.output(0)).slice(0, texts.length);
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
