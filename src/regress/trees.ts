/** Makes the two trees that `regress` times. The user's own working tree is only ever read. */
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, relative, resolve } from "node:path";
import { askGit, commitOf, describeCommit, exportCommit, exportWorkingTree, unknownBase } from "../git.js";
import { runBuild } from "./build.js";
import { Borrower } from "./lend.js";

export interface Tree {
  label: string;
  commit?: string;
  /** The folders that stand for the user's current one, and for the top of their tree. */
  here: string;
  top: string;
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
}

export interface TreeOptions {
  base: string;
  build?: string;
  signal?: AbortSignal;
}

const isFolder = (path: string): boolean => existsSync(path) && statSync(path).isDirectory();

function isMatmark(root: string): boolean {
  try {
    return JSON.parse(readFileSync(join(root, "package.json"), "utf8")).name === "matmark";
  } catch {
    return false;
  }
}

/** The user's own folder as the base. If it lies as deep in a tree as the current folder does, that tree is base. */
function folderAsBase(given: string, wayDown: string): Tree {
  const here = realpathSync(given);
  const top = resolve(here, relative(wayDown, "."));
  return { label: given, here, top: join(top, wayDown) === here ? top : here };
}

export async function withTrees<T>(
  options: TreeOptions,
  say: (line: string) => void,
  action: (trees: Trees) => Promise<T>,
): Promise<T> {
  const here = realpathSync(process.cwd());
  const root = askGit(here, "rev-parse", "--show-toplevel");
  const commit = root && commitOf(root, options.base);
  if (!commit && !isFolder(options.base)) throw unknownBase(here, options.base);
  const top = realpathSync(root ?? here);
  const wayDown = relative(top, here);
  const ownBackends = isMatmark(top) ? relative(here, join(top, "dist", "backends")) : undefined;
  const build = options.build ?? (commit && ownBackends ? "npm run build" : undefined);

  const scratch = realpathSync(mkdtempSync(join(tmpdir(), "matmark-")));
  const copy = (side: string, fill: (into: string) => void): Pick<Tree, "here" | "top"> => {
    const borrower = new Borrower(top, join(scratch, side));
    const { tree } = borrower;
    fill(tree);
    mkdirSync(join(tree, wayDown), { recursive: true });
    borrower.borrowPackages();
    return { here: join(tree, wayDown), top: tree };
  };
  const copyWorkingTree = (into: string): void =>
    root
      ? exportWorkingTree(root, into)
      : cpSync(here, into, { recursive: true, filter: (path) => basename(path) !== "node_modules" });
  try {
    const base: Tree = commit
      ? {
          label: options.base,
          commit,
          ...copy("base", (into) => exportCommit(top, commit, into, join(scratch, "index"))),
        }
      : folderAsBase(options.base, wayDown);
    const head: Tree = {
      label: "working tree",
      commit: describeCommit(here),
      ...(build ? copy("head", copyWorkingTree) : { here, top }),
    };
    for (const [side, tree] of Object.entries({ base, head })) {
      if (!build) break;
      say(`Building ${side}: ${build}`);
      await runBuild(build, tree.here, side, options.signal);
    }
    return await action({ base, head, top, scope: commit ? top : here, ownBackends, built: Boolean(build) });
  } finally {
    rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
  }
}
