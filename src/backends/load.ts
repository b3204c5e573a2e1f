import { pathToFileURL } from "node:url";
import { messageOf, UsageError } from "../usage-error.js";
import type { Backend } from "./backend.js";
import { backendIn } from "./check.js";
import { BUILT_IN_NAMES, findBackend, locateBackend } from "./registry.js";
import { installTypeScript } from "./typescript/install.js";

export async function importBackend(file: string): Promise<Backend> {
  // Any file of a user's may lead to TypeScript.
  if (!BUILT_IN_NAMES.some((name) => locateBackend(name).file === file)) installTypeScript(file);
  return backendIn(await import(pathToFileURL(file).href));
}

/** Loads a built-in backend by name, or a backend file by path, into this process. */
export async function loadBackend(nameOrPath: string): Promise<Backend> {
  const { file } = findBackend(nameOrPath);
  try {
    return await importBackend(file);
  } catch (error) {
    throw new UsageError(`backend "${nameOrPath}" did not load: ${messageOf(error)}`, { cause: error });
  }
}
