/** The entry point of a measuring process, in Node or Bun. Its argument is the backend's file. */
import { importBackend } from "../../backends/load.js";
import { messageOf } from "../../usage-error.js";
import type { Request } from "../protocol.js";
import { createSession, serve } from "../session.js";

// Taken before the backend loads, so that a library that wraps or fakes the clock does not reach it.
const now = performance.now.bind(performance);
const session = importBackend(process.argv[2]).then((backend) => createSession(backend, now));
session.catch(() => {});

process.on("disconnect", () => process.exit());
process.on("message", (request: Request) => {
  session.then(
    (commands) => process.send?.({ matmark: true, reply: serve(commands, request) }),
    (error) => process.send?.({ matmark: true, error: messageOf(error) }),
  );
});
