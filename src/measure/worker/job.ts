/** All that warm-up and rounds know of what they time. */
import type { Trial } from "../../benchmarks/trial.js";
import type { Fault, Findings } from "../protocol.js";

export type Clock = () => number;

/** Something that runs so many strides of calls, and may have answers to check. Any member may throw a `CaseFault`. */
export interface Job {
  /** What opening it has shown. */
  readonly findings: Findings;
  /** A time is for one of these. A batch counts each matrix. */
  readonly callsPerStride: number;
  /** How many calls opening it took. */
  readonly callsSoFar: number;
  readonly limits: {
    /** In warm-up, it is run for this long at a time. */
    stepMs: number;
    warmUpMs: number;
    /** It takes fewer rounds if they would last longer than this in all. */
    roundsMs?: number;
  };
  /** Runs it untimed. */
  take(strides: number): void | Promise<void>;
  /** Called between its first warm-up and its second. */
  settle?(): Promise<void>;
  /** A round, in ms. `strideMs` is what the warm-up found, here and below. */
  time(strides: number, strideMs: number): number | Promise<number>;
  /** Where it can tell. */
  bytesPerCall(strideMs: number): number | undefined;
  /** Checks what it can, and lets go of what it holds. */
  finish(trial: Trial | undefined, isKnown: boolean, strideMs: number): Promise<Findings | Fault> | Findings | Fault;
}
