/** The measuring side: the same code serves Node, Bun and a browser page. */
import type { Backend } from "../backends/backend.js";
import type { Trial } from "../benchmarks/trial.js";
import { CaseFault, functionsFor, Loop } from "./loop.js";
import type { Commands, Fault, Pace, Request, Response } from "./protocol.js";
import { type Clock, timeRound, touchYoungGeneration, type Work, warmUp } from "./timing.js";
import { checkOutputs, checkRoundTrip, runOrRefuse, verify } from "./verify.js";

function attempt<T>(action: () => T, stage = ""): T | Fault {
  try {
    return action();
  } catch (error) {
    if (error instanceof CaseFault) return { status: error.status, reason: `${stage}${error.message}` };
    return { status: "failed", reason: `${stage}threw ${String(error)}` };
  }
}

interface OpenCase {
  loop: Loop;
  trial: Trial;
  pace: Pace;
  work: Work;
  passes: number;
}

const HOT = "once hot, ";

export function createSession(backend: Backend, now: Clock): Commands {
  touchYoungGeneration();
  let open: OpenCase | undefined;
  const current = (): OpenCase => {
    if (open === undefined) throw new Error("no case is open");
    return open;
  };
  return {
    describe() {
      const { name, version, precisions, batch = 1 } = backend;
      return { name, version, precisions, batch };
    },
    supports: (program, precision) =>
      attempt(() => {
        functionsFor(backend, program, precision);
        return { status: "ok" };
      }),
    prepare: (trial, pace) =>
      attempt(() => {
        const loop = new Loop(
          backend,
          trial.program,
          trial.precision,
          trial.pool.map(({ inputs }) => inputs),
        );
        checkRoundTrip(loop, trial);
        const error = verify(loop, trial);
        const work: Work = (passes) => runOrRefuse(loop, passes, 0, loop.groups);
        open = { loop, trial, pace, work, passes: warmUp(work, loop.groups * loop.batch, pace, now) };
        return { status: "ok", error };
      }),
    round: () =>
      attempt(() => {
        const { loop, work, passes, pace } = current();
        return { status: "ok", ns: timeRound(work, passes, pace, now) / (loop.groups * loop.batch) };
      }, HOT),
    finish: () =>
      attempt(() => {
        const { loop, trial } = current();
        const lastTimed = checkOutputs(loop, trial, loop.groups - 1);
        const error = Math.max(lastTimed, verify(loop, trial));
        open = undefined;
        loop.free();
        return { status: "ok", error };
      }, HOT),
    respond: (program, precision, inputs) =>
      attempt(() => {
        const responses = inputs.map((texts): Response => {
          const loop = new Loop(backend, program, precision, [[texts.map(Number)]]);
          try {
            if (loop.run(1, 0, 1) >= 0) return { refusal: "returned null" };
            const values = loop.output(0).slice(0, texts.length);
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
