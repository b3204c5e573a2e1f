/** The entry point of a measuring page. The page's address names the backend's bundle. */
import { backendIn } from "../../backends/check.js";
import { attachNumbers, type ByteRange } from "../protocol.js";
import { createSession, serve } from "../worker/session.js";

const now = performance.now.bind(performance);

/** Chromium's own addition, which is exact under the flag that it is started with. */
const heapBytes = (): number => Reflect.get(performance, "memory").usedJSHeapSize;

const session = (async () => {
  // Without isolation the timer ticks in 100 µs, and every round would be a guess.
  if (!crossOriginIsolated) throw new Error("the page is not cross-origin isolated");
  return createSession(await backendIn(await import(new URL("backend.js", location.href).href)), now, { heapBytes });
})();
session.catch(() => {});

const fetchNumbers = async ({ start }: ByteRange): Promise<ArrayBuffer> =>
  (await fetch(`numbers-${start}`, { cache: "no-store" })).arrayBuffer();

Object.assign(globalThis, {
  matmark: async (request: string): Promise<string> =>
    JSON.stringify(serve(await session, await attachNumbers(JSON.parse(request), fetchNumbers))),
});
