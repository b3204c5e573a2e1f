import { availableParallelism, cpus, release, type } from "node:os";
import { packageVersion } from "../backends/registry.js";
import type { Environment } from "../results/schema.js";
import type { Entrant } from "./entrants.js";
import { describeCommit } from "./git.js";
import type { Runtime } from "./protocol.js";

export function pinningOf(entrants: Entrant[]): Pick<Environment, "pinned" | "pinnedCpu" | "cpuShared"> {
  const pinned = entrants.every(({ seat }) => seat.pinned);
  const cpu = pinned ? entrants[0]?.seat.venue.cpu : undefined;
  return { pinned, pinnedCpu: cpu?.id, cpuShared: cpu?.shared };
}

export function describeEnvironment(runtime: Runtime, entrants: Entrant[]): Environment {
  return {
    time: new Date().toISOString(),
    cpu: cpus()[0]?.model.trim(),
    cores: availableParallelism(),
    os: `${type()} ${release().split("-")[0]} ${process.arch}`,
    runtime: runtime.name,
    runtimeVersion: runtime.version,
    ...pinningOf(entrants),
    commit: describeCommit(process.cwd()),
    matmark: packageVersion("matmark"),
    libraries: Object.fromEntries(entrants.flatMap(({ name, version }) => (version ? [[name, version]] : []))),
  };
}
