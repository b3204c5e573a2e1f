/** The entry point of a measuring page. The page's address names the bundle of its backend or bench file. */

import { backendIn } from "../../../backends/check.js";
import { type Answering, attachNumbers, type ByteRange, type SentRequest } from "../../protocol.js";
import { firstSession } from "../../worker/first-session.js";
import { type Engine, serve } from "../../worker/job-commands.js";
import { createSession } from "../../worker/session.js";
import { failure } from "../conversation.js";

const now = performance.now.bind(performance);

/** `memory` is Chromium's own addition, which is exact under the flag that it is started with. */
const engine: Engine =
  "memory" in performance ? { heapBytes: () => Reflect.get(performance, "memory").usedJSHeapSize } : {};

async function load({ command, args }: SentRequest): Promise<Partial<Answering>> {
  // Without isolation the timer ticks in 100 µs, and every round would be a guess.
  if (!crossOriginIsolated) throw new Error("the page is not cross-origin isolated");
  const address = new URL("backend.js", location.href).href;
  if (command === "first" && !args[1]) return firstSession(() => import(address), now);
  const module = await import(address);
  return module.matmarkSession?.(now, engine) ?? createSession(await backendIn(module), now, engine);
}

const fetchNumbers = async ({ start }: ByteRange): Promise<ArrayBuffer> =>
  (await fetch(`numbers-${start}`, { cache: "no-store" })).arrayBuffer();

const line = new WebSocket(location.href.replace("http", "ws"));
/** Loaded at the first request, so that a backend that hangs does so with the line open. */
let session: Promise<Partial<Answering>> | undefined;

line.onmessage = async ({ data }: MessageEvent<string>) => {
  const request: SentRequest = JSON.parse(data);
  session ??= load(request);
  try {
    line.send(JSON.stringify({ reply: await serve(await session, await attachNumbers(request, fetchNumbers)) }));
  } catch (error) {
    line.send(JSON.stringify(failure(error)));
  }
};
