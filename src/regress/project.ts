/** The user's project, and the trees that stand for it. The user's own folders are only ever read. */
import { cpSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { basename, join, relative, resolve, sep } from "node:path";
import type { Release } from "../backends/npm.js";
import { isFolder } from "../benchmarks/files.js";
import { askGit, commitOf, describeCommit, ifAnswered, unknownRef } from "../git.js";
import { isFile } from "../paths.js";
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
  /** What messages call it, such as "base". */
  side: string;
  label: string;
  commit?: string;
  /** Set on the working tree, and on its copy. */
  isWorking?: boolean;
  /** Set on the working tree with a published version in a package's place. */
  release?: Release;
  /** The folders that stand for the user's current one, and for the top of their tree. */
  here: string;
  top: string;
  /** Whether it is a folder of the user's, and not a copy. */
  isUsers: boolean;
  /** By their paths in the working tree. */
  places: Map<string, TreeFile>;
}

/** A package may import itself by its name, which is to lead to the published version instead. */
function disown(top: string, files: string[], name: string): void {
  for (const file of files.filter((each) => basename(each) === "package.json").map((each) => join(top, each))) {
    const manifest = ifAnswered(() => JSON.parse(readFileSync(file, "utf8")));
    if (manifest?.name !== name) continue;
    // It may be a link to a file of the user's.
    rmSync(file);
    writeFileSync(file, JSON.stringify({ ...manifest, name: undefined }));
  }
}

/** Its copies go to the temporary folder that it is given. */
export class Project {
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
  private emptyCopy(original: Pick<Tree, "here" | "top" | "release">): Pick<Tree, "here" | "top" | "isUsers"> {
    const borrower = new Borrower(original.top, mkdtempSync(join(this.scratch, "tree-")), original.release);
    this.borrowers.push(borrower);
    const here = join(borrower.tree, relative(original.top, original.here));
    return { here, top: borrower.tree, isUsers: false };
  }

  /** The working tree, with a published version of a package in that package's place. */
  treeWith(side: string, release: Release): Tree {
    const [{ here, top }, label] = [this, `${release.name}@${release.version}`];
    return { side, label, release, here, top, isUsers: true, places: new Map() };
  }

  /** `given` is a git ref or a folder, or nothing for the working tree. */
  treeOf(side: string, given: string | undefined): Tree {
    const { here, top } = this;
    const places = new Map<string, TreeFile>();
    if (given === undefined) {
      const commit = describeCommit(here);
      return { side, label: "working tree", commit, here, top, isUsers: true, isWorking: true, places };
    }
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
    if (tree.release) disown(copy.top, files, tree.release.name);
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
