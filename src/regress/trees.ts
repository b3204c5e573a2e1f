/** Makes the two trees that `regress` times. The user's own working tree is only ever read. */
import { cpSync, mkdirSync, mkdtempSync, readFileSync, realpathSync } from "node:fs";
import { join, relative, resolve, sep } from "node:path";
import { isFolder } from "../benchmarks/files.js";
import { askGit, commitOf, describeCommit, ifAnswered, unknownRef } from "../git.js";
import { withScratch } from "../leftovers.js";
import { isFile, isWithin } from "../paths.js";
import { runBuild } from "./build.js";
import { checkOut } from "./checkout.js";
import { Borrower, filesIn } from "./lend.js";
import { type FileList, otherName } from "./renames.js";
import { Repository } from "./repository.js";

/** Where a tree has one of the files that the user named. */
export interface TreeFile {
  file: string;
  /** The tree lacked it, so this is the working tree's, or a copy of that. */
  borrowed?: boolean;
}

export interface Tree {
  side: "base" | "head";
  label: string;
  commit?: string;
  /** The folders that stand for the user's current one, and for the top of their tree. */
  here: string;
  top: string;
  /** Whether it is a folder of the user's, and not a copy. */
  isUsers: boolean;
  /** By their paths in the working tree. */
  places: Map<string, TreeFile>;
}

export interface Trees {
  base: Tree;
  head: Tree;
  /** The top of the user's working tree. */
  top: string;
  /** The folder of the user's that both trees stand for: a path outside it is the same file on both sides. */
  scope: string;
  /** In matmark's own repository, the way from `here` to the built-in backends. */
  ownBackends?: string;
  built: boolean;
  /** Which files were followed to another name. */
  renames: string[];
}

export interface TreeOptions {
  base: string;
  /** By default, the working tree. */
  head?: string;
  build?: string;
  signal?: AbortSignal;
}

/** A file outside the scope is the same one for every tree. */
export const placeIn = ({ places }: Tree, file: string): TreeFile => places.get(file) ?? { file, borrowed: true };

export const buildHint = ({ built }: Trees): string => (built ? "" : "; if it has to be built, give --build");

function isMatmark(root: string): boolean {
  try {
    return JSON.parse(readFileSync(join(root, "package.json"), "utf8")).name === "matmark";
  } catch {
    return false;
  }
}

/** The user's project, and the temporary folder that its copies go to. */
class Project {
  readonly here = realpathSync(process.cwd());
  readonly top: string;
  readonly repository: Repository | undefined;
  /** Each lends its packages to a copy, once that has its files. */
  private readonly borrowers: Borrower[] = [];

  constructor(private readonly scratch: string) {
    const root = askGit(this.here, "rev-parse", "--show-toplevel");
    this.top = realpathSync(root ?? this.here);
    this.repository = root ? new Repository(this.top, scratch) : undefined;
  }

  /** An empty tree that stands for `original`. */
  private emptyCopy(original: Pick<Tree, "here" | "top">): Pick<Tree, "here" | "top" | "isUsers"> {
    const borrower = new Borrower(original.top, mkdtempSync(join(this.scratch, "tree-")));
    this.borrowers.push(borrower);
    const here = join(borrower.tree, relative(original.top, original.here));
    return { here, top: borrower.tree, isUsers: false };
  }

  treeOf(side: Tree["side"], given: string | undefined): Tree {
    const { here, top } = this;
    const places = new Map<string, TreeFile>();
    if (given === undefined)
      return { side, label: "working tree", commit: describeCommit(here), here, top, isUsers: true, places };
    const commit = this.repository && commitOf(top, given);
    if (commit) return { side, label: given, commit, places, ...this.emptyCopy(this) };
    if (!isFolder(given)) throw unknownRef(here, `--${side}`, given);
    // If the folder lies as deep in a tree as the current one does, that whole tree is meant.
    const [folder, wayDown] = [realpathSync(given), relative(top, here)];
    const above = resolve(folder, relative(wayDown, "."));
    return {
      side,
      label: given,
      here: folder,
      top: join(above, wayDown) === folder ? above : folder,
      isUsers: true,
      places,
    };
  }

  listingOf({ top }: Pick<Tree, "top">): FileList {
    return { top, files: (top === this.top && this.repository?.workingFiles()) || filesIn(top) };
  }

  /** Moves a tree from a folder of the user's to a copy, which may be written. */
  copy(tree: Tree): void {
    const { top, files } = this.listingOf(tree);
    const copy = this.emptyCopy(tree);
    for (const file of files)
      cpSync(join(top, file), join(copy.top, file), { recursive: true, verbatimSymlinks: true });
    for (const place of tree.places.values()) place.file = join(copy.top, relative(top, place.file));
    Object.assign(tree, copy);
  }

  lendPackages(trees: Tree[]): void {
    for (const { here } of trees) mkdirSync(here, { recursive: true });
    for (const borrower of this.borrowers.splice(0)) borrower.borrowPackages();
  }

  /** The path in a tree that stands for one in the working tree. */
  pathIn({ here }: Pick<Tree, "here">, file: string): string {
    return join(here, relative(this.here, file));
  }

  /** The file of a tree that another has renamed to `file`, or from it. */
  renamed(file: string, tree: FileList, others: Tree[]): string | undefined {
    const known = [...others, this].find((each) => isFile(this.pathIn(each, file)));
    if (known === undefined) return undefined;
    const path = relative(known.top, this.pathIn(known, file));
    const staged = ifAnswered(() => this.repository?.git(["cat-file", "blob", `:0:${path.replaceAll(sep, "/")}`]));
    const name = otherName(path, this.listingOf(known), tree, this.scratch, staged);
    return name && join(tree.top, name);
  }
}

/** Gives a tree a place for each of these files of the working tree's. `before` lists its files before its build, if it has one. */
function placeFiles(project: Project, tree: Tree, before: FileList | undefined, named: string[], trees: Trees): void {
  const { here } = project;
  for (const file of named) {
    const place: TreeFile = { file: project.pathIn(tree, file) };
    tree.places.set(file, place);
    if (isFile(place.file)) continue;
    const renamed = project.renamed(file, { ...(before ?? project.listingOf(tree)), top: tree.top }, [
      trees.base,
      trees.head,
    ]);
    const donor = [trees.head, project].map((each) => project.pathIn(each, file)).find(isFile);
    if (renamed && !named.some((other) => project.pathIn(tree, other) === renamed)) {
      place.file = renamed;
      trees.renames.push(`${relative(here, file)} is ${relative(tree.here, place.file)} on ${tree.side}.`);
    } else if (donor && (trees.built || !askGit(here, "check-ignore", "--", file))) {
      if (tree.isUsers) project.copy(tree);
      cpSync(donor, place.file, { dereference: true });
      place.borrowed = true;
    }
  }
}

/** `namedIn` gives the paths of the user's files that each tree is to have, as seen from head's folder. */
export function withTrees<T>(
  options: TreeOptions,
  namedIn: (folder: string) => string[],
  say: (line: string) => void,
  action: (trees: Trees) => Promise<T>,
): Promise<T> {
  return withScratch(async (scratch) => {
    const project = new Project(scratch);
    const { here, top, repository } = project;
    const [base, head] = [project.treeOf("base", options.base), project.treeOf("head", options.head)];
    const both = [base, head];
    const ownBackends = isMatmark(top) ? relative(here, join(top, "dist", "backends")) : undefined;
    const checkouts = both.flatMap(({ commit, top: into, isUsers }) => (commit && !isUsers ? { commit, into } : []));
    const build = options.build ?? (checkouts.length > 0 && ownBackends ? "npm run build" : undefined);
    const scope = both.every(({ commit }) => commit) ? top : here;
    if (repository && checkouts.length > 0) checkOut(repository, checkouts, say);
    if (build && options.head === undefined) project.copy(head);
    project.lendPackages(both);
    // A build's products would look like renamed sources.
    const listings = both.map((tree) => (build ? project.listingOf(tree) : undefined));
    for (const tree of both) {
      if (!build) break;
      say(`Building ${tree.side}: ${build}`);
      await runBuild(build, tree.here, tree.side, options.signal);
    }
    const trees: Trees = { base, head, top, scope, ownBackends, built: Boolean(build), renames: [] };
    const named = namedIn(head.here)
      .map((path) => resolve(path))
      .filter((file) => isWithin(scope, file));
    for (const side of [1, 0]) placeFiles(project, both[side], listings[side], named, trees);
    project.lendPackages(both);
    return action(trees);
  });
}
