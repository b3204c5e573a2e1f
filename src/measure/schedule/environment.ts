import { availableParallelism, cpus, release, type } from "node:os";
import { ownPackage } from "../../backends/packages.js";
import { describeCommit } from "../../git.js";
import type { Environment } from "../../results/schema.js";
import type { Runtime } from "../protocol.js";
import type { LoadedBackend } from "./backends.js";
import type { Host } from "./supervisor.js";

export function pinningOf({ pinned, cpu }: Host): Pick<Environment, "pinned" | "pinnedCpu" | "cpuShared"> {
  return pinned ? { pinned, pinnedCpu: cpu?.id, cpuShared: cpu?.shared } : { pinned };
}

export function describeEnvironment(runtime: Runtime, backends: LoadedBackend[]): Environment {
  return {
    time: new Date().toISOString(),
    cpu: cpus()[0]?.model.trim(),
    cores: availableParallelism(),
    os: `${type()} ${release().split("-")[0]} ${process.arch}`,
    runtime: runtime.name,
    runtimeVersion: runtime.version,
    ...runtime.environment,
    commit: describeCommit(process.cwd()),
    matmark: ownPackage("matmark")?.version,
    libraries: Object.fromEntries(backends.flatMap(({ name, version }) => (version ? [[name, version]] : []))),
  };
}
