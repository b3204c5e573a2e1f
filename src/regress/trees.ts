/** Makes the two trees that `regress` times. The user's own working tree is only ever read. */
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, statSync } from "node:fs";
import { join, relative, resolve, sep } from "node:path";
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

const isFolder = (path: string): boolean => existsSync(path) && statSync(path).isDirectory();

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
  renamed(file: string, tree: Tree, others: Tree[]): string | undefined {
    const known = [...others, this].find((each) => isFile(this.pathIn(each, file)));
    if (known === undefined) return undefined;
    const path = relative(known.top, this.pathIn(known, file));
    const staged = ifAnswered(() => this.repository?.git(["cat-file", "blob", `:0:${path.replaceAll(sep, "/")}`]));
    const name = otherName(path, this.listingOf(known), this.listingOf(tree), this.scratch, staged);
    return name && join(tree.top, name);
  }
}

/** `named` are the paths of the user's files that each tree is to have a place for. */
export function withTrees<T>(
  options: TreeOptions,
  named: string[],
  say: (line: string) => void,
  action: (trees: Trees) => Promise<T>,
): Promise<T> {
  return withScratch(async (scratch) => {
    const project = new Project(scratch);
    const { here, top, repository } = project;
    const [base, head] = [project.treeOf("base", options.base), project.treeOf("head", options.head)];
    const trees = [base, head];
    const ownBackends = isMatmark(top) ? relative(here, join(top, "dist", "backends")) : undefined;
    const checkouts = trees.flatMap(({ commit, top: into, isUsers }) => (commit && !isUsers ? { commit, into } : []));
    const build = options.build ?? (checkouts.length > 0 && ownBackends ? "npm run build" : undefined);
    const scope = trees.every(({ commit }) => commit) ? top : here;
    if (repository && checkouts.length > 0) checkOut(repository, checkouts, say);
    if (build && options.head === undefined) project.copy(head);
    project.lendPackages(trees);

    const inScope = named.filter((file) => isWithin(scope, file));
    // Before the build, whose products would look like their sources.
    for (const tree of trees) {
      const own = inScope.map((file) => project.pathIn(tree, file));
      for (const [at, file] of inScope.entries()) {
        const renamed = isFile(own[at]) ? undefined : project.renamed(file, tree, trees);
        tree.places.set(file, { file: renamed && !own.includes(renamed) ? renamed : own[at] });
      }
    }
    for (const tree of trees) {
      if (!build) break;
      say(`Building ${tree.side}: ${build}`);
      await runBuild(build, tree.here, tree.side, options.signal);
    }
    const renames: string[] = [];
    for (const tree of trees) {
      for (const [file, place] of tree.places) {
        const donor = [project.pathIn(project, file), head.places.get(file)?.file ?? ""].findLast(isFile);
        if (isFile(project.pathIn(tree, file))) place.file = project.pathIn(tree, file);
        else if (isFile(place.file))
          renames.push(`${relative(here, file)} is ${relative(tree.here, place.file)} on ${tree.side}.`);
        else if (donor && (build || !askGit(here, "check-ignore", "--", file))) {
          if (tree.isUsers) project.copy(tree);
          cpSync(donor, place.file, { dereference: true });
          place.borrowed = true;
        }
      }
    }
    project.lendPackages(trees);
    return action({ base, head, top, scope, ownBackends, built: Boolean(build), renames });
  });
}
