/** Lays out and builds the trees that are timed, and finds the user's files in each. */
import { cpSync, readFileSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { askGit } from "../git.js";
import { isFile, isWithin } from "../paths.js";
import { UsageError } from "../usage-error.js";
import { runBuild } from "./build.js";
import { checkOut } from "./checkout.js";
import type { Project, Tree, TreeFile } from "./project.js";
import type { FileList } from "./renames.js";

export interface TreeOptions {
  build?: string;
  signal?: AbortSignal;
  /** Gives the paths of the user's files that each tree is to have, as seen from head's folder. */
  namedIn(folder: string): string[];
  say(line: string): void;
}

/** What the trees of a run are, besides the working tree: published versions of these packages, commits, or folders of the user's. */
export interface TreeKinds {
  packages: string[];
  hasCommits?: boolean;
  hasFolders?: boolean;
}

/** A file outside the scope is the same one for every tree. */
export const placeIn = ({ places }: Tree, file: string): TreeFile => places.get(file) ?? { file, borrowed: true };

/** Makes each tree's value once. */
export function perTree<T>(make: (tree: Tree) => T): (tree: Tree) => T {
  const made = new Map<Tree, T>();
  return (tree) => {
    const value = made.get(tree) ?? make(tree);
    made.set(tree, value);
    return value;
  };
}

function isMatmark(root: string): boolean {
  try {
    return JSON.parse(readFileSync(join(root, "package.json"), "utf8")).name === "matmark";
  } catch {
    return false;
  }
}

export class Trees {
  /** The top of the user's working tree. */
  readonly top: string;
  /** The folder of the user's that all trees stand for: a path outside it is the same file in each. */
  readonly scope: string;
  /** In matmark's own repository, the way from `here` to the built-in backends. */
  readonly ownBackends: string | undefined;
  /** The packages that some tree has a published version of. */
  readonly replaced: string[];
  readonly build: string | undefined;
  /** What to add to the news that a file is missing or does not load. */
  readonly buildHint: string;
  /** Says which files were followed to another name, once for each name. */
  readonly renames = new Map<string, string>();

  /** `head` says which files and cases there are. */
  constructor(
    private readonly project: Project,
    readonly head: Tree,
    { packages, hasCommits, hasFolders }: TreeKinds,
    private readonly options: TreeOptions,
  ) {
    const { here, top } = project;
    this.top = top;
    this.scope = hasFolders ? here : top;
    this.replaced = packages;
    this.ownBackends =
      isMatmark(top) && packages.length === 0 ? relative(here, join(top, "dist", "backends")) : undefined;
    this.build = options.build ?? (hasCommits && this.ownBackends ? "npm run build" : undefined);
    this.buildHint = this.build ? "" : "; if it has to be built, give --build";
  }

  /** A tree whose build fails goes to `onFailure`, with the reason. */
  async layOut(trees: Tree[], onFailure: (tree: Tree, reason: string) => void): Promise<void> {
    const { project, build, head } = this;
    const { say, signal, namedIn } = this.options;
    const checkouts = trees.flatMap(({ commit, top: into, isUsers }) => (commit && !isUsers ? { commit, into } : []));
    if (project.repository && checkouts.length > 0) checkOut(project.repository, checkouts, say);
    for (const tree of trees) {
      const needsCopy = tree.release ? namedIn(project.here).length > 0 : build && tree.isWorking;
      if (needsCopy) project.copy(tree);
    }
    project.lendPackages(trees);
    const listings = new Map<Tree, FileList | undefined>();
    for (const tree of trees) {
      const isBuilt = build && (!tree.isUsers || !tree.release);
      // A build's products would look like renamed sources.
      listings.set(tree, isBuilt ? project.listingOf(tree) : undefined);
      if (!isBuilt) continue;
      say(`Building ${tree.side}: ${build}`);
      const failure = await runBuild(build, tree.here, signal);
      if (failure === undefined) continue;
      listings.delete(tree);
      onFailure(tree, failure);
    }
    const named = namedIn(head.here)
      .map((path) => resolve(path))
      .filter((file) => isWithin(this.scope, file));
    for (const [tree, listing] of [...listings].reverse())
      for (const file of named) this.place(file, tree, listing, named, [...listings.keys(), head]);
    project.lendPackages(trees);
  }

  /** Gives a tree a place for a file of the working tree's. `before` lists its files before its build, if it has one. */
  private place(file: string, tree: Tree, before: FileList | undefined, named: string[], others: Tree[]): void {
    const { project } = this;
    const [place, shown]: [TreeFile, string] = [{ file: project.pathIn(tree, file) }, relative(project.here, file)];
    tree.places.set(file, place);
    if (isFile(place.file)) return;
    const renamed = project.renamed(file, { ...(before ?? project.listingOf(tree)), top: tree.top }, others);
    if (renamed && !named.some((other) => project.pathIn(tree, other) === renamed)) {
      place.file = renamed;
      const rename = `${shown} is ${relative(tree.here, renamed)}`;
      this.renames.set(rename, this.renames.get(rename) ?? `${rename} on ${tree.side}.`);
      return;
    }
    // Calling a build product "added" or "removed" would let the gate pass for ever without comparing anything.
    if (!this.build && askGit(project.here, "check-ignore", "--", file))
      throw new UsageError(`"${shown}" is ignored by git and missing from ${tree.side}${this.buildHint}`);
    const donor = [this.head, project].find((each) => isFile(project.pathIn(each, file)));
    if (donor === undefined) return;
    if (tree.isUsers) project.copy(tree);
    for (const each of [file, ...this.helpersOf(file, donor).filter((helper) => !named.includes(helper))]) {
      const copy = project.pathIn(tree, each);
      if (isFile(copy)) continue;
      cpSync(project.pathIn(donor, each), copy, { dereference: true });
      tree.places.set(each, { file: copy, borrowed: true });
    }
  }

  /** What else lies in a folder such as bench/ is taken to belong to the benchmarks, and not to the library. */
  private helpersOf(file: string, donor: Pick<Tree, "here" | "top">): string[] {
    const { project, top } = this;
    const [folder] = /^(.*[\\/])?bench(es|marks?)?(?=$|[\\/])/i.exec(relative(top, dirname(file))) ?? [];
    const files = folder === undefined ? [] : project.listingOf(donor).files.map((each) => join(top, each));
    return files.filter((each) => isWithin(join(top, folder ?? ""), each) && isFile(project.pathIn(donor, each)));
  }
}
