/** A bench file in a page. This is bundled with the file. */
import type { Stage } from "../../bench/reading.js";

/** A page cannot tell when it has nothing left to wait for. It is taken to be so this long after its last timer. */
const IDLE_MS = 200;

export function pageStage(load: () => Promise<unknown>): Stage {
  const [wait, request] = [setTimeout.bind(globalThis), fetch.bind(globalThis)];
  let [busyUntil, isGuarded] = [0, false];
  const ended = new Promise<void>((resolve, reject) => {
    addEventListener("error", ({ error }) => reject(error));
    addEventListener("unhandledrejection", ({ reason }) => reject(reason));
    const exit = (code?: number): never => {
      const error = new Error(`it called process.exit(${code ?? 0})`);
      if (code) reject(error);
      else resolve();
      throw error;
    };
    const stream = { write: () => true };
    // What a file written for Node uses to read its settings and to print.
    Reflect.set(globalThis, "process", {
      env: {},
      argv: [],
      versions: {},
      stdout: stream,
      stderr: stream,
      exit,
      on() {},
    });
  });
  Object.assign(globalThis, {
    setTimeout(handler: TimerHandler, ms = 0, ...args: unknown[]) {
      // The reading's own timer is longer.
      if (ms < 3000) busyUntil = Math.max(busyUntil, performance.now() + ms);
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
