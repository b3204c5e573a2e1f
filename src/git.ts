/** Reads the user's repository without changing it. Arguments go to git as they are; no shell sees them. */

import { execFileSync } from "node:child_process";
import { cpSync, lstatSync } from "node:fs";
import { join, sep } from "node:path";
import { fieldOf } from "./language/describe.js";
import { messageOf, UsageError } from "./usage-error.js";

function git(folder: string, args: string[], env: NodeJS.ProcessEnv = {}): string {
  return execFileSync("git", ["--no-optional-locks", ...args], {
    cwd: folder,
    env: { ...process.env, ...env },
    encoding: "utf8",
    stdio: "pipe",
    maxBuffer: 2 ** 28,
  }).replace(/\n$/, "");
}

/** The output, or `undefined` if git fails or is not installed. */
export function askGit(folder: string, ...args: string[]): string | undefined {
  try {
    return git(folder, args);
  } catch {
    return undefined;
  }
}

export function commitOf(root: string, ref: string): string | undefined {
  return askGit(root, "rev-parse", "--verify", "--quiet", "--end-of-options", `${ref}^{commit}`);
}

/** The commit checked out in the folder, with "-dirty" if tracked files differ from it. */
export function describeCommit(folder: string): string | undefined {
  const commit = commitOf(folder, "HEAD");
  return commit && `${commit}${askGit(folder, "status", "--porcelain", "--untracked-files=no") ? "-dirty" : ""}`;
}

/** Why git finds no repository at the folder, or nothing if it finds one. */
function repositoryFault(folder: string): string | undefined {
  try {
    git(folder, ["rev-parse", "--show-toplevel"]);
    return undefined;
  } catch (error) {
    if (fieldOf(error, "code") === "ENOENT") return "git is not installed";
    const said = String(fieldOf(error, "stderr") || messageOf(error)).trim();
    return `git says: ${said.replace(/^fatal: /, "").replace(/\s+/g, " ")}`;
  }
}

function remedyFor(folder: string, base: string): string {
  const remotes = askGit(folder, "remote")?.split("\n").filter(Boolean) ?? [];
  const remote = ["origin", ...remotes].map((name) => `${name}/${base}`).find((ref) => commitOf(folder, ref));
  if (remote) return `did you mean "${remote}"?`;
  return askGit(folder, "rev-parse", "--is-shallow-repository") === "true"
    ? 'this clone is shallow and may lack it: run "git fetch --unshallow", or give actions/checkout "fetch-depth: 0"'
    : 'check its spelling, or run "git fetch"';
}

export function unknownBase(folder: string, base: string): UsageError {
  const fault = repositoryFault(folder);
  return new UsageError(
    fault
      ? `--base "${base}" is not a folder, and ${fault}`
      : `--base "${base}" is neither a folder nor a commit that git knows; ${remedyFor(folder, base)}`,
  );
}

/** Writes a commit's files through an index of its own, so the user's index and worktree list never hear of it. */
export function exportCommit(root: string, commit: string, into: string, indexFile: string): void {
  const settings = ["-c", "core.sparseCheckout=false", "-c", "core.splitIndex=false", "-c", "core.fsmonitor=false"];
  try {
    git(root, [...settings, "read-tree", commit], { GIT_INDEX_FILE: indexFile });
    git(root, [...settings, "checkout-index", "--all", `--prefix=${into}${sep}`], { GIT_INDEX_FILE: indexFile });
  } catch (error) {
    throw new UsageError(`git could not check out ${commit}: ${messageOf(error)}`);
  }
}

/** Copies the working tree as it is: edits and new files too, but nothing that git ignores. */
export function exportWorkingTree(root: string, into: string): void {
  for (const path of git(root, ["ls-files", "-z", "--cached", "--others", "--exclude-standard"]).split("\0")) {
    const wanted =
      path !== "" &&
      !path.split("/").includes("node_modules") &&
      lstatSync(join(root, path), { throwIfNoEntry: false });
    if (wanted) cpSync(join(root, path), join(into, path), { recursive: true, verbatimSymlinks: true });
  }
}
