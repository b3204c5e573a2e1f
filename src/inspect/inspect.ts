/** Runs one case or task under V8's tracing. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { type BackendSource, usersFile } from "../backends/registry.js";
import type { Trial } from "../benchmarks/trial.js";
import { clearAtExit, withScratch } from "../leftovers.js";
import { sourcePlaces } from "../loader/places.js";
import type { Fault } from "../measure/protocol.js";
import { v8Flags } from "../measure/runtimes/child-process.js";
import { waitedMs } from "../measure/runtimes/cpus.js";
import { measuringEnvironment } from "../measure/runtimes/engine-settings.js";
import { TimeLimit } from "../measure/schedule/time-limit.js";
import { withUsersLine } from "../measure/users-line.js";
import {
  type Deoptimisation,
  deoptimisationsIn,
  type Listing,
  listingsIn,
  type Probed,
  type ProbeReply,
} from "./trace.js";

const TRACING = [
  "--allow-natives-syntax",
  "--min-semi-space-size=32",
  "--max-semi-space-size=32",
  "--trace-deopt",
  "--print-opt-code",
  "--print-wasm-code",
  // So that only the WebAssembly functions that the case calls are printed.
  "--wasm-lazy-compilation",
];

export interface Inspection extends Probed {
  deoptimisations: Deoptimisation[];
  listings: Listing[];
}

export function inspect(
  source: BackendSource,
  trial: Trial | undefined,
  timeoutSeconds: number,
  signal?: AbortSignal,
): Promise<Inspection | Fault> {
  return withScratch(async (scratch) => {
    const logFile = join(scratch, "trace");
    const descriptor = openSync(logFile, "w");
    const main = fileURLToPath(new URL("./probe-main.js", import.meta.url));
    const child = spawn(process.execPath, [...v8Flags(), ...TRACING, main, JSON.stringify(source)], {
      stdio: ["ignore", descriptor, "ignore", "ipc"],
      env: measuringEnvironment(),
      serialization: "advanced",
      killSignal: "SIGKILL",
      signal,
    });
    closeSync(descriptor);
    const limit = new TimeLimit(1000 * timeoutSeconds, `it timed out after ${timeoutSeconds} s`);
    const stopClock = limit.start({ waitedMs: () => waitedMs(child.pid) }, () => child.kill("SIGKILL"));
    const replies: ProbeReply[] = [];
    child.on("message", (reply: ProbeReply) => replies.push(reply));
    child.send({ trial }, () => {});
    const [code] = await once(child, "close")
      .finally(clearAtExit({ pid: child.pid }))
      .finally(stopClock);
    const ending = child.killed ? limit.late : `its process ended with code ${code}`;
    const reply = replies.at(-1) ?? { status: "failed", reason: ending };
    if ("status" in reply) return withUsersLine(reply, sourcePlaces, usersFile(source));
    const log = readFileSync(logFile, "utf8").replaceAll("\r\n", "\n");
    return { ...reply, deoptimisations: deoptimisationsIn(log), listings: listingsIn(log) };
  });
}
