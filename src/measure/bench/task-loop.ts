/** The loop that calls one task. */
import { LOOP_NAME } from "../worker/loop-source.js";

/** No engine sees through a proxy, so a call of this may have changed anything. */
const opaque = new Proxy(() => {}, {});

/** What the latest call returned. A number has a place of its own, where storing it allocates nothing. */
const kept = { numbers: new Float64Array(1), other: { value: undefined } };

let serial = 0;

/**
 * The task is inlined, as in a loop of its user's. Now and then the loop makes a call that the engine cannot see into.
 * So the engine must assume that memory changes, and cannot move the task's work out of the loop. A task that
 * returns its `out` pays only for a comparison.
 */
export function taskLoop(fn: CallableFunction, self: object): (calls: number) => void {
  const source = `"use strict"; // task ${serial++}
    const [fn, self, opaque, numbers, other] = given;
    return function ${LOOP_NAME}(calls) {
      for (let left = calls - 1; left >= 0; left--) {
        if ((left & 1023) === 0) opaque();
        const result = fn.call(self);
        if (typeof result === "number") numbers[0] = result;
        else if (typeof result === "object" ? result !== other.value : result !== undefined) other.value = result;
      }
    };`;
  return new Function("given", source)([fn, self, opaque, kept.numbers, kept.other]);
}

/**
 * A tight loop can be a tenth slower at one address than at another, and its address follows from all that was compiled
 * before it. This has a loop of a random size compiled first, so that a task's place is chance and not its file's doing.
 */
export function displaceCode(): void {
  const steps = "x[0] = x[0] * x[1] + x[2];".repeat(1 + Math.floor(16 * Math.random()));
  const loop = taskLoop(new Function("x", `return () => { ${steps} };`)(new Float64Array(3)), {});
  for (let turn = 0; turn < 300; turn++) loop(100);
}
