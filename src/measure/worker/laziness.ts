/** Notices a library that only notes what it is asked, and works it out when the result is read. */
import type { Fault } from "../protocol.js";
import type { Clock } from "./job.js";
import type { Loop } from "./loop.js";

/** How long each timing lasts, look after look. Only a suspect gets the longer ones, in which the engine settles. */
const LOOKS_MS = [0.05, 0.5, 0.5, 1];
/** Each time is the best of so many, since a neighbour can only make one longer. */
const TRIES = 7;
const MOST_CALLS = 8192;
/** Work is put off if it is this much of the call's own time, and of an ordinary read's, and this long. */
const LEAST = { ofCall: 2, ofRead: 0.25, ns: 30 };

/** Whether a call and a read of its results take much longer than the call, and a read of matrices that need no work. */
export function isLazy(loop: Loop, now: Clock): boolean {
  const [{ outputs }, { matrices }] = [loop.graph, loop];
  const settled = outputs.map((output, at) => matrices.matrixOf(Array.from(loop.output(at)), output));
  let group = 0;
  // One function for all three timings, so that the engine treats them alike.
  function repeat(count: number, calls: boolean, reads: boolean): void {
    for (let left = count; left > 0; left--) {
      group = (group + 1) % matrices.groups;
      if (calls) loop.runOrRefuse(1, group, group + 1);
      for (let at = 0; reads && at < outputs.length; at++)
        matrices.read(calls ? loop.result(at) : settled[at], outputs[at]);
    }
  }
  function timeOf(ms: number, calls: boolean, reads: boolean): number {
    // Whatever the timing before left undone is not this one's.
    repeat(1, true, true);
    const start = now();
    let count = 0;
    for (; count === 0 || (now() - start < ms && count < MOST_CALLS); count += 8) repeat(8, calls, reads);
    return (1e6 * (now() - start)) / count;
  }
  return LOOKS_MS.every((ms) => {
    let [calling, reading, both] = Array<number>(3).fill(Number.POSITIVE_INFINITY);
    for (let attempt = 0; attempt < TRIES; attempt++) {
      calling = Math.min(calling, timeOf(ms, true, false));
      reading = Math.min(reading, timeOf(ms, false, true));
      both = Math.min(both, timeOf(ms, true, true));
    }
    return both - calling - reading > Math.max(LEAST.ofCall * calling, LEAST.ofRead * reading, LEAST.ns);
  });
}

export const LAZY: Fault = {
  status: "unsupported",
  reason:
    "is lazy: it leaves most of its work until values() reads the result, so it gets no time; finish the work in the timed function",
};
