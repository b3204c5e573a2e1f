/** The entry point of a measuring process, in Node or Bun. Its first argument is `importBackend`'s, as JSON. */

import { importBackend } from "../../backends/load.js";
import { attachNumbers, type SentRequest } from "../protocol.js";
import { type Engine, serve } from "../worker/job-commands.js";
import { createSession } from "../worker/session.js";
import { failure } from "./conversation.js";
import { loadedFiles } from "./loaded-files.js";
import { readNumbers } from "./numbers-file.js";
import { heapBytes, setOptimising } from "./v8.js";

// Taken before the backend loads, so that a library that wraps or fakes the clock does not reach it.
const now = performance.now.bind(performance);
const engine: Engine = "bun" in process.versions ? {} : { heapBytes, setOptimising };
// Loading runs once, and optimising it would take longer than it saves.
engine.setOptimising?.(false);
const [file, operations] = JSON.parse(process.argv[2]);
const session = importBackend(file, operations).then((backend) => {
  engine.setOptimising?.(true);
  return createSession(backend, now, engine);
});
session.catch(() => {});

// Ctrl-C reaches the workers too, but what they have timed is still to be verified. The harness ends them.
if (process.argv[3] === "outlive-sigint") process.on("SIGINT", () => {});
process.on("disconnect", () => process.exit());
process.on("message", (request: SentRequest | { command: "loadedFiles" }) => {
  session.then(
    async (commands) => {
      const reply =
        request.command === "loadedFiles"
          ? await loadedFiles()
          : await serve(commands, await attachNumbers(request, readNumbers));
      process.send?.({ matmark: true, reply });
    },
    (error) => process.send?.({ matmark: true, ...failure(error) }),
  );
});
