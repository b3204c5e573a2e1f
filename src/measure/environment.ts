import { execFileSync } from "node:child_process";
import { availableParallelism, cpus, release, type } from "node:os";
import { packageVersion } from "../backends/registry.js";
import type { Environment } from "../results/schema.js";
import type { Runtime } from "./protocol.js";
import type { Entrant } from "./seat.js";

/** The working folder's commit, with "-dirty" if tracked files differ from it. */
function gitCommit(): string | undefined {
  try {
    const git = (...args: string[]): string =>
      execFileSync("git", ["--no-optional-locks", ...args], { encoding: "utf8", stdio: "pipe" }).trim();
    return `${git("rev-parse", "HEAD")}${git("status", "--porcelain", "--untracked-files=no") ? "-dirty" : ""}`;
  } catch {
    return undefined;
  }
}

export function describeEnvironment(runtime: Runtime, entrants: Entrant[]): Environment {
  return {
    time: new Date().toISOString(),
    cpu: cpus()[0]?.model.trim(),
    cores: availableParallelism(),
    os: `${type()} ${release().split("-")[0]} ${process.arch}`,
    runtime: runtime.name,
    runtimeVersion: runtime.version,
    pinned: entrants.every(({ seat }) => seat.pinned),
    commit: gitCommit(),
    matmark: packageVersion("matmark"),
    libraries: Object.fromEntries(entrants.flatMap(({ name, version }) => (version ? [[name, version]] : []))),
  };
}
