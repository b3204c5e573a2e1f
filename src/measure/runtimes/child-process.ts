/** Node and Bun: a child process for each worker, spoken to over IPC. */
import { execFileSync, spawn } from "node:child_process";
import { fileURLToPath } from "node:url";
import { messageOf, UsageError } from "../../usage-error.js";
import type { Runtime, Worker } from "../protocol.js";
import { BUN, findExecutable } from "./executable.js";
import { pinProcess } from "./pin.js";

/**
 * No flag changes the optimised code. The first two make V8 compile and collect on the measuring thread and skip
 * WebAssembly's baseline tier, so a stable time means finished code, and an idle worker takes no CPU from the next.
 * The third starts the young generation at the size that it reaches in any long-running program.
 */
export const V8_FLAGS = ["--single-threaded", "--no-liftoff", "--min-semi-space-size=16"];

const MAIN = fileURLToPath(new URL("./process-main.js", import.meta.url));

/** Ctrl-C reaches the children too. Waiting this long lets the harness hear of it before blaming a backend. */
const SIGNAL_GRACE_MS = 200;

function launch(command: string, flags: string[], file: string, env: NodeJS.ProcessEnv): Worker {
  const child = spawn(command, [...flags, MAIN, file], { stdio: ["ignore", "ignore", "pipe", "ipc"], env });
  let complaints = "";
  child.stderr?.on("data", (chunk) => {
    complaints = `${complaints}${chunk}`.slice(-4000);
  });
  const kill = (): boolean => child.kill("SIGKILL");
  process.once("exit", kill);
  const exited = new Promise<string>((resolve) => {
    child.once("error", (error) => resolve(`could not be started (${error.message})`));
    child.once("exit", (code, signal) => resolve(signal ? `was killed by ${signal}` : `exited with code ${code}`));
  }).finally(() => process.off("exit", kill));

  let pending: { resolve(reply: never): void; reject(error: Error): void } | undefined;
  let death: Error | undefined;
  child.on("message", (message: { matmark?: true; reply: never; error?: string }) => {
    if (!message?.matmark) return;
    if (message.error === undefined) pending?.resolve(message.reply);
    else pending?.reject(new Error(message.error));
  });
  exited.then((how) => {
    const report = (): void => {
      const said = complaints.split("\n").findLast((line) => /^(\w*Error|FATAL ERROR)\b/i.test(line));
      death = new Error(`its process ${how}${said ? `: ${said.trim()}` : ""}`);
      pending?.reject(death);
    };
    if (child.killed) report();
    else setTimeout(report, SIGNAL_GRACE_MS);
  });

  return {
    send: (name, ...args) =>
      new Promise((resolve, reject) => {
        pending = { resolve, reject };
        if (death) reject(death);
        // A failed write means the child is dying, and its exit says why.
        else child.send({ command: name, args }, () => {});
      }),
    pin: () => pinProcess(child.pid),
    async stop() {
      kill();
      await exited;
      child.stderr?.destroy();
    },
  };
}

export function nodeRuntime(): Runtime {
  return {
    name: "node",
    version: process.versions.node,
    launch: async (file) => launch(process.execPath, V8_FLAGS, file, process.env),
    close: async () => {},
  };
}

export function bunRuntime(): Runtime {
  const command = findExecutable(BUN);
  // JavaScriptCore's counterpart of V8_FLAGS.
  const env = { ...process.env, BUN_JSC_useConcurrentJIT: "0", BUN_JSC_useConcurrentGC: "0" };
  try {
    return {
      name: "bun",
      version: execFileSync(command, ["--version"], { encoding: "utf8", stdio: "pipe" }).trim(),
      launch: async (file) => launch(command, ["--no-install"], file, env),
      close: async () => {},
    };
  } catch (error) {
    throw new UsageError(`${command} does not run (${messageOf(error).split("\n")[0]}); ${BUN.howToGet}`);
  }
}
