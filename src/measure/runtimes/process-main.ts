/** The entry point of a measuring process, in Node or Bun. Its argument is the backend's file. */
import { importBackend } from "../../backends/load.js";
import { messageOf } from "../../usage-error.js";
import { attachNumbers, type Request } from "../protocol.js";
import { createSession, serve } from "../worker/session.js";
import { loadedFiles } from "./loaded-files.js";
import { readNumbers } from "./numbers-file.js";

// Taken before the backend loads, so that a library that wraps or fakes the clock does not reach it.
const now = performance.now.bind(performance);
const session = importBackend(process.argv[2]).then((backend) => createSession(backend, now));
session.catch(() => {});

process.on("disconnect", () => process.exit());
process.on("message", (request: Request | { command: "loadedFiles" }) => {
  session.then(
    async (commands) => {
      const reply =
        request.command === "loadedFiles"
          ? await loadedFiles()
          : serve(commands, await attachNumbers(request, readNumbers));
      process.send?.({ matmark: true, reply });
    },
    (error) => process.send?.({ matmark: true, error: messageOf(error), stack: Object(error).stack }),
  );
});
