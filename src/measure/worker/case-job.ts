/** One backend on one case, as a job. */
import { unpack } from "../../benchmarks/pool.js";
import type { Trial } from "../../benchmarks/trial.js";
import { bytesPerCall } from "./heap.js";
import type { Clock, Job } from "./job.js";
import { LAZY } from "./laziness.js";
import { sampler } from "./sample.js";
import type { TimedLoop } from "./timed-loop.js";
import { checkOutputs, checkRoundTrip, verify } from "./verify.js";
import { Walk } from "./walk.js";

function verified(loop: TimedLoop, trial: Trial): number {
  const pool = unpack(trial.pool);
  checkRoundTrip(loop, pool);
  return verify(loop, pool);
}

/** Verifies the loop first. The job keeps no pool, so `finish` gets it anew. */
export function caseJob(loop: TimedLoop, trial: Trial, now: Clock, isLazy?: () => boolean): Job {
  const findings = { status: "ok", error: verified(loop, trial), manner: loop.approach.manner } as const;
  const walk = new Walk(loop, loop.approach.calls.length);
  const garbage = (): number | undefined => bytesPerCall((strides) => walk.take(strides), walk.matricesPerStride);
  return {
    findings,
    callsPerStride: walk.matricesPerStride,
    callsSoFar: walk.stridesPerPool * walk.matricesPerStride,
    limits: { stepMs: 0.01, warmUpMs: 2000 },
    take: (strides) => walk.take(strides),
    time: sampler(
      now,
      (strides) => walk.take(strides),
      (strides) => walk.recall(strides),
    ),
    bytesPerCall: garbage,
    finish(again, isKnown) {
      if (again === undefined) throw new Error("a case needs its pool to be verified");
      const [pool, bytes] = [unpack(again.pool), garbage()];
      // Another case has run since the last round, and a library may keep its results in one place for all.
      walk.take(2);
      const error = Math.max(checkOutputs(loop, pool, walk.latestGroup), verify(loop, pool));
      const putsOff = !isKnown && isLazy?.();
      loop.matrices.free();
      return putsOff ? LAZY : { status: "ok", error, bytesPerCall: bytes };
    },
  };
}
