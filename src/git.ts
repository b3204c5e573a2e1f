/** Reads the user's repository without changing it. Arguments go to git as they are; no shell sees them. */
import { execFileSync } from "node:child_process";
import { isAbsolute } from "node:path";
import { fieldOf } from "./language/describe.js";
import { messageOf, UsageError } from "./usage-error.js";

/** Git sets these for a hook, and they hold only in the folder where the hook started. */
const PLACES = /^GIT_(DIR|WORK_TREE|IMPLICIT_WORK_TREE|COMMON_DIR|INDEX_FILE|PREFIX)$/;

/** This process's environment, less what would point git at the user's repository from any folder. */
export function withoutGitPlaces(): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !PLACES.test(name)));
}

export function git(folder: string, args: string[], env: NodeJS.ProcessEnv = {}, input?: string): string {
  const { GIT_DIR = "", GIT_WORK_TREE = "" } = process.env;
  // Two absolute paths mean the same from every folder, and may be the only way to the repository.
  const named = isAbsolute(GIT_DIR) && isAbsolute(GIT_WORK_TREE) && { GIT_DIR, GIT_WORK_TREE };
  return execFileSync("git", ["--no-optional-locks", ...args], {
    cwd: folder,
    env: { ...withoutGitPlaces(), ...named, ...env },
    input,
    encoding: "utf8",
    stdio: "pipe",
    maxBuffer: 2 ** 28,
  }).replace(/\n$/, "");
}

/** What `question` gives, or `undefined` if git fails or is not installed. */
export function ifAnswered<T>(question: () => T): T | undefined {
  try {
    return question();
  } catch {
    return undefined;
  }
}

export const askGit = (folder: string, ...args: string[]): string | undefined => ifAnswered(() => git(folder, args));

/** Why a call of `git` failed, on one line. */
export function gitsComplaint(error: unknown): string {
  if (fieldOf(error, "code") === "ENOENT") return "git is not installed";
  const said = String(fieldOf(error, "stderr") || messageOf(error)).trim();
  return `git says: ${said.replace(/^fatal: /, "").replace(/\s+/g, " ")}`;
}

export function commitOf(root: string, ref: string): string | undefined {
  return askGit(root, "rev-parse", "--verify", "--quiet", "--end-of-options", `${ref}^{commit}`);
}

/** The commit checked out in the folder, with "-dirty" if tracked files differ from it. */
export function describeCommit(folder: string): string | undefined {
  const commit = commitOf(folder, "HEAD");
  return commit && `${commit}${askGit(folder, "status", "--porcelain", "--untracked-files=no") ? "-dirty" : ""}`;
}

/** Where the commit checked out in the folder stands among others. */
export function describeAncestry(
  folder: string,
): { commitDepth?: number; commitParents: string[]; commitTime: string; tags?: string[] } | undefined {
  // Unlike `git log`, this shows the parents that a shallow clone lacks.
  const [header] = askGit(folder, "cat-file", "commit", "HEAD")?.split("\n\n") ?? [];
  if (header === undefined) return undefined;
  const isWhole = askGit(folder, "rev-parse", "--is-shallow-repository") === "false";
  const tags = askGit(folder, "tag", "--no-column", "--points-at", "HEAD");
  return {
    commitDepth: (isWhole && Number(askGit(folder, "rev-list", "--count", "HEAD", "--"))) || undefined,
    commitParents: header.match(/(?<=^parent )\w+/gm) ?? [],
    commitTime: new Date(1000 * Number(/^committer .* (\d{1,11}) \S+$/m.exec(header)?.[1] ?? 0)).toISOString(),
    tags: tags ? tags.split("\n") : undefined,
  };
}

export const UNSHALLOW = 'run "git fetch --unshallow", or give actions/checkout "fetch-depth: 0"';

export function remedyFor(folder: string, ref: string): string {
  const remotes = askGit(folder, "remote")?.split("\n").filter(Boolean) ?? [];
  const remote = ["origin", ...remotes].map((name) => `${name}/${ref}`).find((each) => commitOf(folder, each));
  if (remote) return `did you mean "${remote}"?`;
  return askGit(folder, "rev-parse", "--is-shallow-repository") === "true"
    ? `this clone is shallow and may lack it: ${UNSHALLOW}`
    : 'check its spelling, or run "git fetch"';
}

export function unknownRef(folder: string, flag: string, ref: string): UsageError {
  try {
    git(folder, ["rev-parse", "--show-toplevel"]);
  } catch (error) {
    return new UsageError(`${flag} "${ref}" is not a folder, and ${gitsComplaint(error)}`);
  }
  return new UsageError(`${flag} "${ref}" is neither a folder nor a commit that git knows; ${remedyFor(folder, ref)}`);
}
