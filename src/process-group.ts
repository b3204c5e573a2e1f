import { type SpawnOptions, spawn } from "node:child_process";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { clearAtExit, ifPossible } from "./leftovers.js";

interface Ended {
  /** Such as "code 1" or "SIGKILL". A program that succeeded has none. */
  failure?: string;
  stdout: string;
  stderr: string;
}

/** Runs a program in a process group of its own, so that an interrupt can end everything that it started. */
export async function runInGroup(
  command: string,
  args: string[],
  { signal, ...options }: SpawnOptions,
): Promise<Ended> {
  signal?.throwIfAborted();
  const grouped = process.platform !== "win32";
  const child = spawn(command, args, { ...options, detached: grouped });
  const forget = clearAtExit({ pid: child.pid && (grouped ? -child.pid : child.pid) });
  const stop = (): void =>
    ifPossible(() => {
      if (grouped && child.pid) process.kill(-child.pid, "SIGKILL");
      else spawn("taskkill", ["/pid", String(child.pid), "/t", "/f"], { stdio: "ignore" });
    });
  signal?.addEventListener("abort", stop);
  const outputs = [child.stdout, child.stderr].map((stream) => (stream ? text(stream) : ""));
  const [[code, killer], stdout, stderr] = await Promise.all([once(child, "close"), ...outputs]).finally(() => {
    signal?.removeEventListener("abort", stop);
    forget();
  });
  signal?.throwIfAborted();
  return { failure: code === 0 ? undefined : (killer ?? `code ${code}`), stdout, stderr };
}
