/** Which of Linux's CPUs are fast, and how busy each is, from the files under /proc and /sys. */

import { readOrNothing } from "../../paths.js";

/** A file's text, or nothing if it cannot be read. */
export type ReadFile = (path: string) => string;

export interface Cpu {
  id: number;
  /** The share of its time that it, or a thread of the same core, was at work. */
  busy: number;
  /** The lowest number among its core's threads. */
  core: number;
}

/** Such as "0-3,8". */
function cpuList(text: string): number[] {
  return [...text.matchAll(/(\d+)(?:-(\d+))?/g)].flatMap(([, first, last = first]) =>
    Array.from({ length: Number(last) - Number(first) + 1 }, (_, at) => Number(first) + at),
  );
}

/** Favoured cores differ from their siblings by a few percent; efficiency cores by far more. */
const LEAST_SPEED = 0.85;

/** Intel lists its efficiency cores. Arm rates each core's capacity, and AMD's dense cores show in their top clock. */
function fastAmong(ids: number[], read: ReadFile): number[] {
  const efficient = cpuList(read("/sys/devices/cpu_atom/cpus"));
  const others = ids.filter((id) => !efficient.includes(id));
  const kept = others.length > 0 ? others : ids;
  const speeds = kept.map((id) => {
    const folder = `/sys/devices/system/cpu/cpu${id}`;
    return Number(read(`${folder}/cpu_capacity`) || 1) * Number(read(`${folder}/cpufreq/cpuinfo_max_freq`) || 1);
  });
  return kept.filter((_, at) => speeds[at] >= LEAST_SPEED * Math.max(...speeds));
}

/** The columns are user, nice, system, idle, iowait, irq and softirq time, and then others' time. */
function ticksOf(stat: string, id: number): { all: number; idle: number } {
  const ticks = (new RegExp(`^cpu${id} (.*)`, "m").exec(stat)?.[1] ?? "").split(" ").slice(0, 7).map(Number);
  return { all: ticks.reduce((total, each) => total + each), idle: ticks[3] + ticks[4] };
}

export function allowedCpus(read: ReadFile): number[] {
  return cpuList(/^Cpus_allowed_list:(.*)$/m.exec(read("/proc/self/status"))?.[1] ?? "");
}

/** A CPU, and any others that are threads of its core. */
export function threadsOf(id: number, read: ReadFile): number[] {
  return [id, ...cpuList(read(`/sys/devices/system/cpu/cpu${id}/topology/thread_siblings_list`))];
}

/** The fast CPUs that this process may use, best first, by how busy they were during `wait`. */
export async function rankCpus(read: ReadFile, wait: () => Promise<void>): Promise<Cpu[]> {
  const allowed = allowedCpus(read);
  if (allowed.length === 0) return [];
  const before = read("/proc/stat");
  await wait();
  const after = read("/proc/stat");
  const busyOf = (id: number): number => {
    const [first, last] = [before, after].map((stat) => ticksOf(stat, id));
    return 1 - (last.idle - first.idle) / (last.all - first.all) || 0;
  };
  const cpus = fastAmong(allowed, read).map((id): Cpu => {
    const threads = threadsOf(id, read);
    return { id, busy: Math.max(...threads.map(busyOf)), core: Math.min(...threads) };
  });
  // Among those about as idle, the last: the first takes most of the interrupts.
  return cpus.sort((x, y) => Math.floor(4 * x.busy) - Math.floor(4 * y.busy) || y.id - x.id);
}

/** How long a process's main thread has been ready to run while others had the CPUs. */
export function waitedMs(pid: number | undefined): number {
  return Number(readOrNothing(`/proc/${pid}/schedstat`).split(" ")[1]) / 1e6 || 0;
}
