/** Confines rounds to one idle, fast CPU, and keeps all else off the CPUs of other runs. Only Linux offers a way. */
import { execFile } from "node:child_process";
import { createServer, type Server } from "node:net";
import { setTimeout } from "node:timers/promises";
import { promisify } from "node:util";
import { readOrNothing } from "../../paths.js";
import { allowedCpus, type Cpu, type ReadFile, rankCpus, threadsOf } from "./cpus.js";

/** Ten of the kernel's ticks. */
const WATCH_MS = 100;

const PREFIX = "matmark-core";

export interface MeasuringCpu {
  id: number;
  /** Whether another run held it, or other work kept it busy, when it was chosen. */
  shared: boolean;
  release(): void;
}

/**
 * Two runs that start together see the same idle CPU, so each holds a name for its core in Linux's abstract socket
 * namespace. The name is free again however the process ends. Where sockets are forbidden, nothing is held.
 */
function hold(name: string): Promise<Server | "taken"> {
  return new Promise((resolve) => {
    const server = createServer((socket) => socket.destroy()).unref();
    server.once("error", (error: NodeJS.ErrnoException) => resolve(error.code === "EADDRINUSE" ? "taken" : server));
    server.listen({ path: `\0${name}`, exclusive: true }, () => resolve(server));
  });
}

export async function claimFirstFree(ranked: Cpu[], prefix: string): Promise<MeasuringCpu | undefined> {
  for (const { id, busy, core } of ranked) {
    const held = await hold(`${prefix}-${core}`);
    if (held !== "taken") return { id, shared: busy > 0.5, release: () => held.close() };
  }
  return ranked[0] && { id: ranked[0].id, shared: true, release: () => {} };
}

export async function claimCpu(): Promise<MeasuringCpu | undefined> {
  return claimFirstFree(await rankCpus(readOrNothing, () => setTimeout(WATCH_MS)), PREFIX);
}

/** The CPUs on which a run that measures on `own` may prepare, and whether another run holds any of the rest. */
export function usableCpus(own: number, read: ReadFile = readOrNothing): { ids: number[]; isAll: boolean } {
  const names = read("/proc/net/unix").matchAll(RegExp(`@${PREFIX}-(\\d+)`, "g"));
  const held = [...names].map(([, core]) => threadsOf(Number(core), read)).filter((threads) => !threads.includes(own));
  const allowed = allowedCpus(read);
  const ids = allowed.filter((id) => !held.flat().includes(id));
  return { ids, isAll: ids.length === allowed.length };
}

/** Starting a process is slow for one as large as the harness, so a single shell starts them all. */
const PIN_EACH = 'failed=1; for pid; do taskset -a -c -p "$0" "$pid" && failed=0; done; exit $failed';

/** Says whether the system allowed it. A process may end before it is pinned, so one success shows that. */
export async function pinProcesses(pids: (number | undefined)[], cpus: number[]): Promise<boolean> {
  if (pids.length === 0) return true;
  try {
    await promisify(execFile)("/bin/sh", ["-c", PIN_EACH, cpus.join(), ...pids.map(String)]);
    return true;
  } catch {
    return false;
  }
}
