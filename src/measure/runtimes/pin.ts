/** Confines measuring processes to one idle, fast CPU. Only Linux offers a way. */
import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { createServer, type Server } from "node:net";
import { setTimeout } from "node:timers/promises";
import { promisify } from "node:util";
import { type Cpu, rankCpus } from "./cpus.js";

/** Ten of the kernel's ticks. */
const WATCH_MS = 100;

export interface MeasuringCpu {
  id: number;
  /** Whether another run held it, or other work kept it busy, when it was chosen. */
  shared: boolean;
  release(): void;
}

function readOrNothing(path: string): string {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return "";
  }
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
  return claimFirstFree(await rankCpus(readOrNothing, () => setTimeout(WATCH_MS)), "matmark-core");
}

/** Says whether the system allowed it. */
export async function pinProcess(pid: number | undefined, cpu: number): Promise<boolean> {
  try {
    await promisify(execFile)("taskset", ["-a", "-c", "-p", String(cpu), String(pid)]);
    return true;
  } catch {
    return false;
  }
}
