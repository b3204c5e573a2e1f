import { isAbsolute } from "node:path";
import { messageOf, UsageError } from "../usage-error.js";
import type { Backend } from "./backend.js";
import { backendIn } from "./check.js";
import { importFile, importModule } from "./import.js";
import { builtInFile, findBackend, INCLUDED_NAMES, peerAt } from "./registry.js";

/** Any file of a user's may lead to TypeScript. */
async function importUsersFile(file: string): ReturnType<typeof importFile> {
  (await import("../loader/install.js")).installTypeScript(file);
  return importFile(file);
}

export async function importBackend(file: string, operations?: string[]): Promise<Backend> {
  if (operations) {
    const sources = await Promise.all(operations.map((each) => (isAbsolute(each) ? importUsersFile(each) : each)));
    return backendIn({ default: (await importFile(file)).adapt(sources) });
  }
  const isOurs = peerAt(file) || INCLUDED_NAMES.map(builtInFile).includes(file);
  return backendIn(await (isOurs ? importModule : importUsersFile)(file));
}

/** Loads a built-in backend by name, or a backend file by path, into this process. It takes and gives row-major values. */
export async function loadBackend(nameOrPath: string): Promise<Backend> {
  // Every worker imports this file, and none of them installs anything.
  const { obtainBackends } = await import("./releases.js");
  const [{ file }] = await obtainBackends([nameOrPath], findBackend);
  try {
    return await importBackend(file);
  } catch (error) {
    throw new UsageError(`backend "${nameOrPath}" did not load: ${messageOf(error)}`, { cause: error });
  }
}
