/** Node and Bun: a child process for each worker, spoken to over IPC. */

import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { BUILT_IN_NAMES, builtInFile } from "../../backends/registry.js";
import { clearAtExit, newScratch } from "../../leftovers.js";
import { sourcePlaces } from "../../loader/places.js";
import { SHARED_FOLDER } from "../../loader/remember.js";
import type { Calls } from "../../results/calls.js";
import { messageOf, UsageError } from "../../usage-error.js";
import { detachNumbers, type Runtime, type Worker } from "../protocol.js";
import { Conversation, type WorkerMessage } from "./conversation.js";
import { waitedMs } from "./cpus.js";
import { endingOf } from "./ending.js";
import { measuringEnvironment, preloadWarnings } from "./engine-settings.js";
import { BUN, findExecutable } from "./executable.js";
import { NumbersFile } from "./numbers-file.js";
import { pinProcesses } from "./pin.js";

/** They bring a short-lived process to the state of a long-running one. `version` is V8's. */
export function v8Flags(version: number = Number.parseInt(process.versions.v8, 10)): string[] {
  return [
    // A stable time then means finished code, and an idle worker takes no CPU from the next.
    "--single-threaded",
    "--no-liftoff",
    // For the collections between a case's verifying and its warm-up.
    "--expose-gc",
    // It would start a collection in a worker that has waited some seconds, during another's round.
    "--no-memory-reducer",
    // While the young generation grows, to 128 MB in Node 24, each round of a library that allocates touches new pages.
    "--min-semi-space-size=16",
    "--max-semi-space-size=16",
    // From Node 24 on, a loop would take 20,000 calls or more to get its final code. This makes it about 3,000 everywhere.
    ...(version >= 12 ? ["--invocation-count-for-turbofan=1000"] : []),
    // V8 starts to allocate objects as long-lived only once that generation is at its limit. Where ours is below
    // V8's own, it would do so to libraries that it spares in their users' programs.
    ...(version >= 13 ? ["--no-allocation-site-pretenuring"] : []),
  ];
}

const MAIN = fileURLToPath(new URL("./process-main.js", import.meta.url));

function workerIn(child: ChildProcess, numbers: NumbersFile, engine: "node" | "bun"): Worker {
  child.once("exit", clearAtExit({ pid: child.pid }));
  const ended = endingOf(child, (lines) => lines.findLast((line) => /^(\w*Error|FATAL ERROR)\b/i.test(line)));
  const conversation = new Conversation();
  ended.then((how) => conversation.end(`its process ${how}`));
  child.on("message", (message: WorkerMessage & { matmark?: true }) => {
    if (message?.matmark) conversation.hear(message);
  });
  const send = (name: string, ...args: unknown[]): Promise<never> =>
    // A failed write means the child is dying, and its exit says why.
    conversation.ask(() => child.send(detachNumbers(name, args, numbers.store), () => {}));

  return {
    send,
    places: (stack) => sourcePlaces(stack, engine),
    loadedFiles: () => send("loadedFiles"),
    waitedMs: () => waitedMs(child.pid),
    async stop() {
      child.kill("SIGKILL");
      await ended;
    },
  };
}

function processes(command: string, flags: string[], env: NodeJS.ProcessEnv): Omit<Runtime, "name" | "version"> {
  const numbers = new NumbersFile();
  const compiled = newScratch();
  const pids = new Set<number | undefined>();
  return {
    async launch({ file, operations, folder, bench, isNative, first }) {
      // Reading extra certificates is a third of Node's start, and no built-in backend opens a connection.
      const own =
        isNative || (BUILT_IN_NAMES.map(builtInFile).includes(file) && !operations)
          ? { ...env, NODE_EXTRA_CA_CERTS: undefined }
          : env;
      // A program that Ctrl-C ends at once could not end a worker that hangs.
      const outlive = process.listenerCount("SIGINT") > 0 ? ["outlive-sigint"] : [];
      const child = spawn(
        command,
        [...flags, MAIN, JSON.stringify({ file, operations, bench, isNative, first }), ...outlive],
        {
          stdio: [numbers.descriptor, "ignore", "pipe", "ipc"],
          cwd: folder,
          env: { ...own, ...(folder && { PWD: folder }), [SHARED_FOLDER]: compiled.folder },
        },
      );
      pids.add(child.pid);
      child.once("exit", () => pids.delete(child.pid));
      return workerIn(child, numbers, command === process.execPath ? "node" : "bun");
    },
    pin: (cpus) => pinProcesses([...pids], cpus),
    async close() {
      numbers.close();
      compiled.remove();
    },
  };
}

export function nodeRuntime(calls: Calls): Runtime {
  const workers = processes(process.execPath, calls === "first" ? [] : v8Flags(), measuringEnvironment());
  return { name: "node", version: process.versions.node, warnings: preloadWarnings(), ...workers };
}

function versionOf(command: string): string {
  try {
    return execFileSync(command, ["--version"], { encoding: "utf8", stdio: "pipe" }).trim();
  } catch (error) {
    throw new UsageError(`${command} does not run (${messageOf(error).split("\n")[0]}); ${BUN.howToGet}`);
  }
}

export function bunRuntime(calls: Calls): Runtime {
  const command = resolve(findExecutable(BUN));
  // JavaScriptCore's counterpart of `v8Flags`.
  const env = {
    ...measuringEnvironment(),
    ...(calls !== "first" && { BUN_JSC_useConcurrentJIT: "0", BUN_JSC_useConcurrentGC: "0" }),
  };
  return { name: "bun", version: versionOf(command), ...processes(command, ["--no-install"], env) };
}
