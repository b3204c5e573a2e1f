/** Makes the two trees that `regress` times. The user's own working tree is only ever read. */
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  statSync,
  symlinkSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, relative, resolve } from "node:path";
import { askGit, commitOf, describeCommit, exportCommit, exportWorkingTree, unknownBase } from "../measure/git.js";
import { runBuild } from "./build.js";

export interface Tree {
  label: string;
  commit?: string;
  /** The folder that stands for the user's current one. */
  here: string;
}

export interface Trees {
  base: Tree;
  head: Tree;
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

function isMatmark(root: string): boolean {
  try {
    return JSON.parse(readFileSync(join(root, "package.json"), "utf8")).name === "matmark";
  } catch {
    return false;
  }
}

/**
 * A folder for a tree, below links to the user's installed packages. Imports find them there unless the tree has
 * its own, and an install inside the tree cannot reach them.
 */
function nest(parent: string, lenders: string[]): string {
  let folder = parent;
  for (const lender of new Set(lenders)) {
    mkdirSync(folder, { recursive: true });
    const packages = join(lender, "node_modules");
    if (existsSync(packages)) symlinkSync(packages, join(folder, "node_modules"), "junction");
    folder = join(folder, "tree");
  }
  mkdirSync(folder);
  return folder;
}

export async function withTrees<T>(
  options: TreeOptions,
  say: (line: string) => void,
  action: (trees: Trees) => Promise<T>,
): Promise<T> {
  const here = process.cwd();
  const root = askGit(here, "rev-parse", "--show-toplevel");
  const commit = root && commitOf(root, options.base);
  if (!commit && !(existsSync(options.base) && statSync(options.base).isDirectory()))
    throw unknownBase(root, options.base);
  const top = root ?? here;
  const ownBackends = isMatmark(top) ? relative(here, join(top, "dist", "backends")) : undefined;
  const build = options.build ?? (commit && ownBackends ? "npm run build" : undefined);

  const scratch = realpathSync(mkdtempSync(join(tmpdir(), "matmark-")));
  const copy = (side: string, fill: (into: string) => void): string => {
    const tree = nest(join(scratch, side), [top, here]);
    fill(tree);
    mkdirSync(join(tree, relative(top, here)), { recursive: true });
    return join(tree, relative(top, here));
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
          here: copy("base", (into) => exportCommit(top, commit, into, join(scratch, "index"))),
        }
      : { label: options.base, here: resolve(options.base) };
    const head: Tree = {
      label: "working tree",
      commit: describeCommit(here),
      here: build ? copy("head", copyWorkingTree) : here,
    };
    for (const [side, tree] of Object.entries({ base, head })) {
      if (!build) break;
      say(`Building ${side}: ${build}`);
      await runBuild(build, tree.here, side, options.signal);
    }
    return await action({ base, head, scope: commit ? top : here, ownBackends, built: Boolean(build) });
  } finally {
    rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
  }
}
