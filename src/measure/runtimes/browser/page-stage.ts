/** A bench file in a page. This is bundled with the file. */
import { ending, QUIET_MS, type Stage } from "../../bench/stage.js";

/** A page cannot tell when it has nothing left to wait for. It is taken to be so this long after its last timer. */
const IDLE_MS = 200;

export function pageStage(load: () => Promise<unknown>): Stage {
  const [wait, request] = [setTimeout.bind(globalThis), fetch.bind(globalThis)];
  let [busyUntil, isGuarded] = [0, false];
  const { ended, fail, stop } = ending();
  addEventListener("error", ({ error }) => fail(error));
  addEventListener("unhandledrejection", ({ reason }) => fail(reason));
  const stream = { write: () => true };
  Object.assign(globalThis, {
    // What a file written for Node uses to read its settings and to print.
    process: { env: {}, argv: [], versions: {}, stdout: stream, stderr: stream, exit: stop, on() {} },
    setTimeout(handler: TimerHandler, ms = 0, ...args: unknown[]) {
      // The reading's own timer does not count.
      if (ms < QUIET_MS) busyUntil = Math.max(busyUntil, performance.now() + ms);
      return wait(handler, ms, ...args);
    },
    fetch: (...args: Parameters<typeof fetch>) =>
      isGuarded && args[1]?.body
        ? Promise.reject(new Error("fetch is refused after run(), since the figures there are made up"))
        : request(...args),
  });
  return {
    load,
    ended,
    guard(on) {
      isGuarded = on;
    },
    async idle() {
      do await new Promise((resolve) => wait(resolve, IDLE_MS));
      while (performance.now() < busyUntil + IDLE_MS);
    },
  };
}
