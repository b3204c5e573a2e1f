/** Proves that base ran none of the working tree's code, which would have timed head against itself. */
import { existsSync, realpathSync } from "node:fs";
import { relative } from "node:path";
import type { Supervisor } from "../measure/schedule/supervisor.js";
import { isHarness, isOwnCode, isWithin } from "../paths.js";
import { messageOf, UsageError } from "../usage-error.js";
import type { Trees } from "./trees.js";

/** Call it after the backend has run, so that what it loads late is seen too. */
export async function checkIsolation(supervisor: Supervisor, { base, top }: Trees): Promise<void> {
  const { given, builtIn } = supervisor.source;
  if (builtIn) return;
  const files = await supervisor.loadedFiles().catch((error) => {
    supervisor.host.signal?.throwIfAborted();
    throw new UsageError(`on base, backend "${given}" could not say what it had loaded: ${messageOf(error)}`);
  });
  // One tree may lie inside the other; a file is then the inner one's.
  const isBases = (file: string): boolean => isWithin(base.top, file) && !isWithin(base.top, top);
  const leak = files
    .filter((file) => existsSync(file))
    .map((file) => realpathSync(file))
    .find((file) => isOwnCode(top, file) && !isBases(file) && !isHarness(file));
  if (leak === undefined || base.top === top) return;
  const remedy = base.commit
    ? 'import it by a relative path or through a declared dependency, or give base packages of its own with --build "npm ci"'
    : "install that folder's own packages in it, or give --base a git ref";
  throw new UsageError(
    `on base, backend "${given}" loads ${relative(top, leak)} from the working tree, so head would be timed against itself; ${remedy}`,
  );
}
