/** What makes two results' timings comparable, or not. */
import type { Environment, Results, Settings } from "./schema.js";

const joined = (...parts: unknown[]): string | undefined => parts.filter(Boolean).join(" ") || undefined;

function traitsOf({
  cpu,
  cores,
  os,
  runtime,
  runtimeVersion,
  compilerFlags,
}: Environment): Record<string, string | undefined> {
  return {
    runtime: joined(runtime, runtimeVersion),
    "compiler flags": compilerFlags,
    CPU: cpu,
    "core count": cores ? `${cores} CPUs` : undefined,
    OS: os,
  };
}

export function machineLabel(environment: Environment): string {
  return Object.values(traitsOf(environment)).filter(Boolean).join(", ") || "unknown machine";
}

function differences(base: Record<string, unknown>, head: Record<string, unknown>): string[] {
  return Object.keys(base)
    .filter((name) => base[name] !== undefined && head[name] !== undefined && base[name] !== head[name])
    .map((name) => `${name} ${base[name]} on base, ${head[name]} on head`);
}

/** Hosted runners get a patch of their kernel or runtime every week, and stay the same machine. */
export function withoutPatches(environment: Environment): Environment {
  const cut = (text?: string): string | undefined => text?.replace(/(\d+\.\d+)\S*/, "$1");
  return { ...environment, os: cut(environment.os), runtimeVersion: cut(environment.runtimeVersion) };
}

/** For two environments that are of one machine. */
export function patchDifferences(base: Environment, head: Environment): string[] {
  return differences({ ...traitsOf(base), CPU: undefined }, traitsOf(head));
}

/** Google Benchmark's `cpu` is a clock, and may be that of the moment: one host has read 456 MHz, then 1403. */
const isClock = (cpu = ""): boolean => /^\d+ MHz$/.test(cpu);

/** A clock tells two machines apart only if their names differ too, and so does a name: a container's is always new. */
export function machineDifferences(base: Environment, head: Environment): string[] {
  const renamed = differences({ host: base.host }, { host: head.host }).length > 0;
  const ignored = isClock(base.cpu) && isClock(head.cpu) && !renamed ? { CPU: undefined } : {};
  return differences(
    { ...traitsOf(withoutPatches(base)), caches: base.caches, ...ignored },
    { ...traitsOf(withoutPatches(head)), caches: head.caches },
  );
}

/** Whether two results may be shown as one machine's. Unlike a comparison, this takes nothing missing on trust. */
export function isSameMachine(first: Environment, second: Environment): boolean {
  const [x, y] = [first, second]
    .map(withoutPatches)
    .map((each) => machineLabel(isClock(each.cpu) ? { ...each, cpu: undefined } : each));
  return x === y && machineDifferences(first, second).length === 0;
}

/** The way of measuring that this release uses. docs/method.md says how each differs from the one before. */
export const METHOD = 3;

export function methodOf({
  environment,
  settings,
}: Pick<Results, "environment" | "settings">): Record<string, unknown> {
  const { seed, quick, roundMs } = settings;
  return { method: methodNumber(settings), seed, quick, roundMs, pinned: environment.pinned };
}

/** None for results that do not say how they were measured, such as imported ones. */
export function methodNumber({ method, processes }: Settings): number | undefined {
  return method ?? (processes === undefined ? undefined : 1);
}

/** Those other than the method's number. */
export function settingDifferences(base: Results, head: Results): string[] {
  return differences({ ...methodOf(base), method: undefined }, methodOf(head));
}

/** What may have disturbed the timing. */
export function cpuCaveats({ pinned, pinnedCpu, cpuShared }: Environment): string[] {
  if (pinned === false) return ["The processes could not be pinned to one CPU, so expect more noise."];
  return cpuShared ? [`No fast CPU was idle, so CPU ${pinnedCpu} was shared with other work; expect more noise.`] : [];
}
