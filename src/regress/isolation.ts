/** Proves that a side ran its own tree's code, and none of the working tree's, which would be timed against itself. */
import { existsSync, realpathSync } from "node:fs";
import { join, relative, sep } from "node:path";
import { NATIVE } from "../backends/registry.js";
import type { Supervisor } from "../measure/schedule/supervisor.js";
import { isHarness, isOwnCode, isWithin } from "../paths.js";
import type { Absence } from "../results/comparison.js";
import { messageOf, UsageError } from "../usage-error.js";
import type { Tree } from "./project.js";
import type { Trees } from "./trees.js";

/** The files that a worker has loaded. Throws if one is of the working tree at `top`. */
async function filesOf(supervisor: Supervisor, tree: Tree, top: string): Promise<string[]> {
  const backend = `on ${tree.side}, backend "${supervisor.source.given}"`;
  const loaded = await supervisor.loadedFiles().catch((error) => {
    supervisor.host.signal?.throwIfAborted();
    throw new UsageError(`${backend} could not say what it had loaded: ${messageOf(error)}`);
  });
  const files = loaded.flatMap((file) => (existsSync(file) && !isHarness(file) ? realpathSync(file) : []));
  // One tree may lie inside the other; a file is then the inner one's.
  const isTrees = (file: string): boolean => isWithin(tree.top, file) && !isWithin(tree.top, top);
  const leak = files.find((file) => isOwnCode(top, file) && !isTrees(file));
  if (leak === undefined) return files;
  const forPackages = tree.isUsers
    ? `install that folder's own packages in it, or give --${tree.side} a git ref`
    : `import it by a relative path or through a declared dependency, or give ${tree.side} packages of its own with --build "npm ci"`;
  const remedy =
    supervisor.host.runtime.name === NATIVE ? "give its folder in CXXFLAGS by a relative path" : forPackages;
  throw new UsageError(
    `${backend} loads ${relative(top, leak)} from the working tree, so head would be timed against itself; ${remedy}`,
  );
}

export const ranNothingOwn = ({ side }: Tree): Absence => ({
  status: "absent",
  reason: `${side} lacks the file, and a copy of it ran none of ${side}'s own code`,
});

const loadedBy = new WeakMap<Supervisor, Promise<string[]>>();

/** Why a worker's times say nothing of its tree, if they do not. Ask after it has run, so that what it loads late is seen too. */
export async function vetWorker(
  supervisor: Supervisor,
  tree: Tree,
  { top, build }: Trees,
  borrowed?: boolean,
): Promise<Absence | undefined> {
  if (tree.top === top) return undefined;
  const loading = loadedBy.get(supervisor) ?? filesOf(supervisor, tree, top);
  loadedBy.set(supervisor, loading);
  const [files, { release }] = [await loading, tree];
  if (release) {
    const { name, folder } = release;
    // A build may have bundled the package, but may also have installed another copy of it.
    const isBundled = build && !files.some((file) => file.includes(join(sep, "node_modules", name, sep)));
    if (isBundled || files.some((file) => isWithin(folder, file))) return undefined;
    return { status: "absent", reason: `it did not load ${tree.label}; import "${name}" by that name` };
  }
  const copies = [...tree.places.values()].flatMap((place) => (place.borrowed ? place.file : []));
  const ranOwn = files.some((file) => isOwnCode(tree.top, file) && !copies.includes(file));
  return ranOwn || !borrowed ? undefined : ranNothingOwn(tree);
}
