/** Proves that a side ran its own tree's code, and none of the working tree's, which would be timed against itself. */
import { existsSync, realpathSync } from "node:fs";
import { relative } from "node:path";
import type { Supervisor } from "../measure/schedule/supervisor.js";
import { isHarness, isOwnCode, isWithin } from "../paths.js";
import { messageOf, UsageError } from "../usage-error.js";
import type { Tree } from "./project.js";

/**
 * Says whether the backend loaded any of the tree's own files, and throws if it loaded one of the working tree at `top`.
 * Call it after the backend has run, so that what it loads late is seen too.
 */
export async function ranOwnCode(supervisor: Supervisor, tree: Tree, top: string): Promise<boolean> {
  const backend = `on ${tree.side}, backend "${supervisor.source.given}"`;
  const loaded = await supervisor.loadedFiles().catch((error) => {
    supervisor.host.signal?.throwIfAborted();
    throw new UsageError(`${backend} could not say what it had loaded: ${messageOf(error)}`);
  });
  const files = loaded.flatMap((file) => (existsSync(file) && !isHarness(file) ? realpathSync(file) : []));
  // One tree may lie inside the other; a file is then the inner one's.
  const isTrees = (file: string): boolean => isWithin(tree.top, file) && !isWithin(tree.top, top);
  const leak = files.find((file) => isOwnCode(top, file) && !isTrees(file));
  if (leak !== undefined && tree.top !== top) {
    const remedy = tree.commit
      ? `import it by a relative path or through a declared dependency, or give ${tree.side} packages of its own with --build "npm ci"`
      : `install that folder's own packages in it, or give --${tree.side} a git ref`;
    throw new UsageError(
      `${backend} loads ${relative(top, leak)} from the working tree, so head would be timed against itself; ${remedy}`,
    );
  }
  const borrowed = [...tree.places.values()].flatMap((place) => (place.borrowed ? place.file : []));
  return files.some((file) => isOwnCode(tree.top, file) && !borrowed.includes(file));
}
