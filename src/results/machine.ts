/** What makes two results' timings comparable, or not. */
import type { Environment, Results } from "./schema.js";

const joined = (...parts: unknown[]): string | undefined => parts.filter(Boolean).join(" ") || undefined;

function traitsOf({ cpu, cores, os, runtime, runtimeVersion }: Environment): Record<string, string | undefined> {
  return {
    runtime: joined(runtime, runtimeVersion),
    CPU: cpu,
    "core count": cores ? `${cores} CPUs` : undefined,
    OS: os,
  };
}

/** Equal for results that may be set against each other. */
export function machineLabel(environment: Environment): string {
  return Object.values(traitsOf(environment)).filter(Boolean).join(", ") || "unknown machine";
}

function differences(base: Record<string, unknown>, head: Record<string, unknown>): string[] {
  return Object.keys(base)
    .filter((name) => base[name] !== undefined && head[name] !== undefined && base[name] !== head[name])
    .map((name) => `${name} ${base[name]} on base, ${head[name]} on head`);
}

export function machineDifferences(base: Results, head: Results): string[] {
  return differences(traitsOf(base.environment), traitsOf(head.environment));
}

export function methodOf({
  environment,
  settings,
}: Pick<Results, "environment" | "settings">): Record<string, unknown> {
  const { seed, quick, processes, rounds, roundMs } = settings;
  return { seed, quick, processes, rounds, roundMs, pinned: environment.pinned };
}

export function settingDifferences(base: Results, head: Results): string[] {
  return differences(methodOf(base), methodOf(head));
}
