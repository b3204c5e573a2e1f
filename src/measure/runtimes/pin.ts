/** Confines measuring processes to one CPU. Only Linux offers a way; elsewhere the answer is `false`. */
import { execFile } from "node:child_process";
import { readFile } from "node:fs/promises";
import { promisify } from "node:util";

/** The last CPU this process may use: the first one takes most of the interrupts. */
async function measuringCpu(): Promise<string | undefined> {
  return /^Cpus_allowed_list:.*?(\d+)$/m.exec(await readFile("/proc/self/status", "utf8"))?.[1];
}

export async function pinProcess(pid: number | undefined): Promise<boolean> {
  try {
    const cpu = await measuringCpu();
    if (cpu === undefined || pid === undefined) return false;
    await promisify(execFile)("taskset", ["-a", "-c", "-p", cpu, String(pid)]);
    return true;
  } catch {
    return false;
  }
}
