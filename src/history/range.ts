/** What a history runs along: the commits of a range, or published versions of a package. */
import { Published, splitSpec } from "../backends/npm.js";
import { askGit, commitOf, git, gitsComplaint, remedyFor, UNSHALLOW } from "../git.js";
import type { Project, Tree } from "../regress/project.js";
import type { TreeKinds } from "../regress/trees.js";
import { shortId } from "../results/commit-names.js";
import type { HistoryPoint } from "../results/history.js";
import { UsageError } from "../usage-error.js";

export interface Range {
  /** Oldest first. A point's position is its index here. */
  points: HistoryPoint[];
  kinds: TreeKinds;
  warnings: string[];
  /** The tree for a point, not yet laid out, or why there is none. */
  treeAt(position: number): Promise<Tree | string>;
}

function commitsIn(top: string, revisions: string[]): (HistoryPoint & { parent?: string })[] {
  const flags = ["-z", "--first-parent", "--no-show-signature", "--encoding=UTF-8", "--decorate-refs=refs/tags/"];
  return git(top, ["log", ...flags, "--format=%H%n%P%n%D%n%s", ...revisions, "--"])
    .split("\0")
    .filter(Boolean)
    .map((record) => {
      const [id, parents, refs, subject] = record.split("\n");
      const tags = refs.match(/(?<=tag: )\S+?(?=, |$)/g)?.map((tag) => tag.replace(/^refs\/tags\//, ""));
      return { id, subject, tags, parent: parents.split(" ")[0] || undefined };
    })
    .reverse();
}

export function commitRange(project: Project, given: string): Range {
  const { top } = project;
  try {
    git(top, ["rev-parse", "--show-toplevel"]);
  } catch (error) {
    throw new UsageError(`a range needs a git repository, and ${gitsComplaint(error)}`);
  }
  const refs = given.split("..").map((ref) => ref || "HEAD");
  if (given === "" || given.includes("...") || refs.length > 2)
    throw new UsageError(`"${given}" is not a range of two dots, such as v1.0..HEAD`);
  const [end, start] = refs.toReversed().map((ref) => {
    const commit = commitOf(top, ref);
    if (commit) return commit;
    throw new UsageError(`"${ref}" in the range is not a commit that git knows; ${remedyFor(top, ref)}`);
  });
  const commits = commitsIn(top, start ? [end, `^${start}`] : [end]);
  const [oldest] = commits;
  // Git hides the parents of a commit at which a shallow clone ends.
  if (oldest && !oldest.parent && /^tree \w+\nparent /.test(git(top, ["cat-file", "commit", oldest.id])))
    throw new UsageError(`this clone is shallow, and lacks what came before ${shortId(oldest.id)}: ${UNSHALLOW}`);
  if (commits.length < (start ? 1 : 2)) {
    const remedy = start && start !== end ? `did you mean ${refs[1]}..${refs[0]}?` : "give a longer one";
    throw new UsageError(`the range ${given} has no commit after its start; ${remedy}`);
  }
  const warnings: string[] = [];
  if (start) {
    const isAncestor = askGit(top, "merge-base", "--is-ancestor", start, end) !== undefined;
    const first = isAncestor ? start : oldest.parent;
    if (first === undefined) throw new UsageError(`${refs[0]} and ${refs[1]} have no commit in common`);
    commits.unshift(...commitsIn(top, ["-1", first]));
    if (!isAncestor) warnings.push(`${refs[0]} is no ancestor of ${refs[1]}, so the range starts where they parted.`);
    else if (start !== oldest.parent)
      warnings.push(`${refs[0]} is on a merged branch, so a step just after it may come from that branch.`);
  }
  return {
    points: commits.map(({ id, subject, tags }, position) => ({ id, subject, position, tags })),
    kinds: { packages: [], hasCommits: true },
    warnings,
    treeAt: async (position) => project.treeOf(shortId(commits[position].id), commits[position].id),
  };
}

/** `given` is such as "gl-matrix@3.0.0,3.3.0" or "gl-matrix@>=3". */
export async function versionRange(
  project: Project,
  given: string,
  say: (line: string) => void,
  signal?: AbortSignal,
): Promise<Range> {
  const { name, wanted } = splitSpec(given);
  const list = wanted.split(",").map((each) => each.trim().replace(`${name}@`, ""));
  const published = new Published(name, say, signal);
  const versions = await published.versions(list);
  if (versions.length < 2)
    throw new UsageError(`--versions "${given}" is one version; give a list of them, or a range such as "${name}@>=1"`);
  return {
    points: versions.map((id, position) => ({ id, subject: `${name}@${id}`, position })),
    kinds: { packages: [name] },
    warnings: [],
    async treeAt(position) {
      const version = versions[position];
      try {
        return project.treeWith(version, await published.install(version));
      } catch (error) {
        // A version that the user spelt out may be misspelt.
        if (signal?.aborted || list.includes(version) || !(error instanceof UsageError)) throw error;
        return error.message;
      }
    },
  };
}

/** So many positions from 0 to `last`, both ends among them. */
export function evenlySpaced(count: number, last: number): number[] {
  const length = Math.min(count, last + 1);
  return Array.from({ length }, (_, at) => Math.round((at * last) / (length - 1 || 1)));
}
