/** The entry point of a measuring process, in Node or Bun. Its first argument says what to load, as JSON. */

import { type Answering, attachNumbers, type Groundwork, type SentRequest, type WorkerSource } from "../protocol.js";
import { type Engine, serve } from "../worker/job-commands.js";
import { failure } from "./conversation.js";
import { loadedFiles } from "./loaded-files.js";
import { readNumbers } from "./numbers-file.js";
import { heapBytes, setOptimising } from "./v8.js";

// Taken before the backend loads, so that a library that wraps or fakes the clock does not reach it.
const now = performance.now.bind(performance);
const engine: Engine = "bun" in process.versions ? {} : { heapBytes, setOptimising };
const { file, operations, bench, isNative, first }: WorkerSource = JSON.parse(process.argv[2]);

async function awaitFirstCall({ needsLoader, importsMatmark }: Groundwork): Promise<Partial<Answering>> {
  const [{ importModule }, { firstSession }] = await Promise.all([
    import("../../backends/import.js"),
    import("../worker/first-session.js"),
  ]);
  if (importsMatmark) await import(new URL("../../index.js", import.meta.url).href);
  if (needsLoader) (await import("../../loader/install.js")).installTypeScript(file);
  return firstSession(() => importModule(file), now);
}

async function loadBackend(): Promise<Partial<Answering>> {
  if (first) return awaitFirstCall(first);
  // Loading runs once, and optimising it would take longer than it saves.
  engine.setOptimising?.(false);
  const [{ importBackend }, { createSession }] = await Promise.all([
    import("../../backends/load.js"),
    import("../worker/session.js"),
  ]);
  const backend = await importBackend(file, operations);
  engine.setOptimising?.(true);
  return createSession(backend, now, engine);
}

async function loadBenchFile(): Promise<Partial<Answering>> {
  const [{ benchSession }, { processStage }] = await Promise.all([
    import("../bench/session.js"),
    import("./process-stage.js"),
  ]);
  return benchSession(await processStage(file), now, engine);
}

// Ctrl-C reaches the workers too, but what they have timed is still to be verified. The harness ends them.
if (process.argv[3] === "outlive-sigint") process.on("SIGINT", () => {});
// No listener of the user's gets to run, since it might save what it has.
process.on("disconnect", () => process.kill(process.pid, "SIGKILL"));

const loadNative = async (): Promise<Partial<Answering>> => (await import("../native/session.js")).nativeSession(now);

const session = isNative ? loadNative() : bench ? loadBenchFile() : loadBackend();
session.catch(() => {});

process.on("message", async (request: SentRequest | { command: "loadedFiles" }) => {
  try {
    const commands = await session;
    const reply = await (request.command === "loadedFiles"
      ? loadedFiles()
      : serve(commands, await attachNumbers(request, readNumbers)));
    process.send?.({ matmark: true, reply });
  } catch (error) {
    process.send?.({ matmark: true, ...failure(error) });
  }
});
