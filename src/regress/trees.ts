/** Lays out and builds the two trees that `regress` times, and finds the user's files in each. */
import { cpSync, readFileSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { askGit } from "../git.js";
import { withScratch } from "../leftovers.js";
import { isFile, isWithin } from "../paths.js";
import { runBuild } from "./build.js";
import { checkOut } from "./checkout.js";
import { Project, type Tree, type TreeFile } from "./project.js";
import type { FileList } from "./renames.js";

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
