/**
 * Writes commits out as the user's working tree is laid out: without what a sparse checkout leaves out, with the
 * submodules that it has, and with LFS pointers where it has pointers.
 */
import { existsSync, mkdirSync, mkdtempSync, rmSync, statSync } from "node:fs";
import { join, posix } from "node:path";
import { gitsComplaint, ifAnswered } from "../git.js";
import { isFile, readOrNothing } from "../paths.js";
import { groupBy } from "../results/keys.js";
import { UsageError } from "../usage-error.js";
import { isPresent, Repository } from "./repository.js";

export interface Checkout {
  commit: string;
  into: string;
}

interface Entry {
  mode: string;
  id: string;
  path: string;
}

const SUBMODULE = "160000";

function entriesOf(repository: Repository, commit: string): Entry[] {
  return repository.list(["ls-tree", "-r", commit]).map((line) => {
    const [mode, , id] = line.split(/\s/);
    return { mode, id, path: line.slice(line.indexOf("\t") + 1) };
  });
}

const upwards = (path: string): string[] => (path === "." ? [] : [path, ...upwards(posix.dirname(path))]);

/** Whether a sparse checkout has a path, if it is one. A path that its index lacks goes with the nearest folder there. */
function sparseFilter(repository: Repository): ((entry: Entry) => boolean) | undefined {
  const isKept = new Map<string, boolean>();
  for (const line of repository.list(["ls-files", "-t"])) {
    const kept = line[0] !== "S" || isPresent(join(repository.top, line.slice(2)));
    for (const path of upwards(line.slice(2))) isKept.set(path, kept || isKept.get(path) === true);
  }
  if ([...isKept.values()].every(Boolean)) return undefined;
  return ({ path }) => isKept.get(upwards(path).find((each) => isKept.has(each)) ?? "") ?? true;
}

function fetchObjects(repository: Repository, remote: string, ids: string[], settings: string[] = []): void {
  const flags = ["--no-tags", "--no-write-fetch-head", "--recurse-submodules=no", "--no-filter", "--stdin"];
  if (ids.length > 0) repository.git([...settings, "fetch", ...flags, "--", remote], {}, `${ids.join("\n")}\n`);
}

/** Left to itself, a partial clone would fetch each file on its own. */
function fetchMissing(repository: Repository, commits: string[], isKept?: (entry: Entry) => boolean): void {
  const promisors = ifAnswered(() => repository.git(["config", "--get-regexp", "promisor$|partialclone$"])) ?? "";
  const [, named, extension] = /^remote\.(.*)\.promisor true$|^extensions\.partialclone (.*)$/m.exec(promisors) ?? [];
  if (!(named ?? extension)) return;
  const kept = isKept && new Set(commits.flatMap((each) => entriesOf(repository, each).filter(isKept)).map(idOf));
  const listed = repository.git(["rev-list", "--objects", "--no-walk", "--missing=print", ...commits]);
  const missing = (listed.match(/(?<=^\?)\w+/gm) ?? []).filter((id) => kept?.has(id) ?? true);
  // The server would take a commit that is here for proof that its files are.
  fetchObjects(repository, named ?? extension, missing, ["-c", "fetch.negotiationAlgorithm=noop"]);
}

const idOf = ({ id }: Entry): string => id;

const WITHOUT_LFS = ["process=", "smudge=", "required=false"].flatMap((setting) => ["-c", `filter.lfs.${setting}`]);
const LFS_FILES = ["ls-files", ":(attr:filter=lfs)"];

const isPointer = (file: string): boolean =>
  statSync(file).size < 1024 && readOrNothing(file).startsWith("version https://git-lfs");

/** An LFS file gets its content if the working tree's has its own. One that is not there goes with the others. */
function withContent(repository: Repository, paths: string[]): string[] {
  const hasContent = (path: string): boolean | undefined =>
    isFile(join(repository.top, path)) ? !isPointer(join(repository.top, path)) : undefined;
  const usually = paths.length > 0 && repository.list(LFS_FILES).every((path) => hasContent(path) ?? true);
  return paths.filter((path) => hasContent(path) ?? usually);
}

/** Through an index of its own, so the user's index and list of worktrees never hear of it. */
function writeFiles(repository: Repository, entries: Entry[], into: string): void {
  mkdirSync(into, { recursive: true });
  const env = { GIT_WORK_TREE: into, GIT_INDEX_FILE: join(mkdtempSync(join(repository.scratch, "index-")), "index") };
  const records = entries.map(({ mode, id, path }) => `${mode} ${id}\t${path}\0`).join("");
  repository.git(["update-index", "-z", "--index-info"], env, records);
  repository.git([...WITHOUT_LFS, "checkout-index", "--all"], env);
  const large = withContent(repository, repository.list(LFS_FILES, env));
  if (large.length === 0) return;
  for (const path of large) rmSync(join(into, path));
  // Unlike checkout-index, this lets LFS download all that it lacks at once.
  const fromInput = ["--pathspec-from-file=-", "--pathspec-file-nul"];
  repository.git(["--literal-pathspecs", "restore", ...fromInput], env, large.join("\0"));
}

/** A submodule that head has moved or removed is still in git's folder, under its name. */
function submoduleAt(parent: Repository, commit: string, path: string): Repository | undefined {
  const present = parent.nested(path);
  if (present || parent.list(["ls-files", "--stage", "--", `:(literal)${path}`])[0]?.startsWith(SUBMODULE))
    return present;
  const settings = ifAnswered(() => parent.list(["config", "--blob", `${commit}:.gitmodules`, "--list"])) ?? [];
  const name = settings.find((each) => each.endsWith(`.path\n${path}`))?.replace(/^submodule\.|\.path\n.*/gs, "");
  const gitDir = name && parent.pathTo(`modules/${name}`);
  return gitDir && existsSync(gitDir) ? new Repository(join(parent.top, path), parent.scratch, gitDir) : undefined;
}

function writeCommits(repository: Repository, checkouts: Checkout[], say: (line: string) => void): void {
  const isKept = sparseFilter(repository);
  fetchMissing(
    repository,
    checkouts.map(({ commit }) => commit),
    isKept,
  );
  const links = checkouts.flatMap(({ commit, into }) => {
    const entries = entriesOf(repository, commit).filter(isKept ?? Boolean);
    writeFiles(repository, entries, into);
    return entries.flatMap(({ mode, id, path }) =>
      mode === SUBMODULE ? { parent: commit, path, commit: id, into: join(into, path) } : [],
    );
  });
  for (const [path, own] of groupBy(links, (link) => link.path)) {
    const submodule = submoduleAt(repository, own[0].parent, path);
    if (submodule === undefined) continue;
    const lacks = ({ commit }: Checkout): boolean =>
      ifAnswered(() => submodule.git(["cat-file", "-e", commit])) === undefined;
    // A shallow clone has only its own commit of a submodule.
    const lacking = own.filter(lacks).map(({ commit }) => commit);
    ifAnswered(() => fetchObjects(submodule, "origin", lacking));
    for (const { commit } of own.filter(lacks))
      say(`Warning: the submodule ${path} stays empty, since its commit ${commit} is not here and was not fetched.`);
    const found = own.filter((each) => !lacks(each));
    if (found.length > 0) writeCommits(submodule, found, say);
  }
}

export function checkOut(repository: Repository, checkouts: Checkout[], say: (line: string) => void): void {
  try {
    writeCommits(repository, checkouts, say);
  } catch (error) {
    const commits = checkouts.map(({ commit }) => commit).join(" and ");
    throw new UsageError(`could not check out ${commits}; ${gitsComplaint(error)}`);
  }
}
