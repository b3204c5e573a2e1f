/** What a worker answers once it has loaded a backend. */

import type { Backend } from "../../backends/backend.js";
import { nearMissesIn } from "../../backends/members.js";
import { unpack } from "../../benchmarks/pool.js";
import type { Trial } from "../../benchmarks/trial.js";
import { type CodeStore, reusingCode } from "../../compiler/reuse.js";
import type { Calls } from "../../results/calls.js";
import { CaseFault } from "../fault.js";
import type { Answering, Response } from "../protocol.js";
import { approachFor } from "../translate/approach.js";
import { awaitedEntries, checkCalls } from "./awaited-entries.js";
import { caseJob } from "./case-job.js";
import { awaitedIn } from "./dependency.js";
import type { Clock, Job } from "./job.js";
import { attempt, type Engine, jobCommands } from "./job-commands.js";
import { isLazy } from "./laziness.js";
import { Loop } from "./loop.js";

/** A factory runs once. Optimising one that generates code would take twice as long as the generating. */
function unoptimised<T>({ setOptimising }: Engine, action: () => T): T {
  setOptimising?.(false);
  try {
    return action();
  } finally {
    setOptimising?.(true);
  }
}

export function createSession(backend: Backend, now: Clock, engine: Engine = {}): Omit<Answering, "first"> {
  let generated: CodeStore = {};
  function open(trial: Trial | undefined, calls?: Calls): Job {
    if (trial === undefined) throw new Error("a backend needs a case to run");
    const { graph, precision, pool } = trial;
    checkCalls(backend.batch, calls);
    const approach = unoptimised(engine, () => reusingCode(generated, () => approachFor(backend, graph, precision)));
    const loop = new Loop(backend, graph, precision, unpack(pool), approach);
    const job = caseJob(loop, trial, now, () => isLazy(loop, now));
    if (calls === "dependent") loop.waitFor(awaitedIn(loop, backend, awaitedEntries(trial)));
    return job;
  }
  return {
    ...jobCommands(open, now, engine),
    describe(known) {
      // Only its own entries are sent back.
      generated = Object.create(known);
      const { name, version, precisions, batch = 1, ownMemory } = backend;
      return { name, version, precisions, batch, ownMemory, nearMisses: nearMissesIn(backend) };
    },
    generated: () => ({ status: "ok", code: generated }),
    supports: (graph, precision) =>
      attempt(() => ({ status: "ok", manner: approachFor(backend, graph, precision).manner })),
    respond: (graph, precision, inputs) =>
      attempt(() => {
        const responses = inputs.map((texts): Response => {
          const loop = new Loop(backend, graph, precision, { size: 1, inputs: [Float64Array.from(texts, Number)] });
          try {
            if (loop.run(1, 0, 1) >= 0) return { refusal: "returned null" };
            const values = graph.outputs.flatMap(({ rows, cols }, at) =>
              Array.from(loop.output(at)).slice(0, rows * cols),
            );
            return loop.matrices.batch > 1 && values.every(Number.isNaN)
              ? { refusal: "marked as NaN" }
              : { values: values.map(String) };
          } catch (error) {
            if (error instanceof CaseFault) throw error;
            return { refusal: `threw ${String(error)}` };
          } finally {
            loop.matrices.free();
          }
        });
        return { status: "ok", responses };
      }),
  };
}
