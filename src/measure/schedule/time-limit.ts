/** A time limit that holds as if the worker had the machine to itself. */
import type { Worker } from "../protocol.js";

/** The harness may itself have been kept waiting, with the reply there to be read. So it looks once more after this. */
const LAST_LOOK_MS = 20;

/** Several waits may share one. */
export class TimeLimit {
  /** How much of each worker's waiting for a CPU has been made good. */
  private readonly credited = new WeakMap<object, number>();

  constructor(
    private leftMs: number,
    readonly late: string,
  ) {}

  /** Calls `expire` when the time is up. Gives the way to stop the clock. */
  start(worker: Pick<Worker, "waitedMs">, expire: () => void): () => void {
    const began = performance.now();
    let timer: NodeJS.Timeout;
    const leftNow = (): number => this.leftMs - (performance.now() - began);
    const wait = (): void => {
      timer = setTimeout(look, Math.max(0, Math.min(leftNow(), 2 ** 31 - 1)));
    };
    // The system is asked only now, since asking at every round would slow the run.
    const look = (): void => {
      const waited = worker.waitedMs();
      this.leftMs += Math.max(0, waited - (this.credited.get(worker) ?? 0));
      this.credited.set(worker, waited);
      if (leftNow() > LAST_LOOK_MS) wait();
      else timer = setTimeout(expire, LAST_LOOK_MS);
    };
    wait();
    return () => {
      clearTimeout(timer);
      this.leftMs = leftNow();
    };
  }
}
