import { pathToFileURL } from "node:url";
import { messageOf, UsageError } from "../usage-error.js";
import type { Backend } from "./backend.js";
import { backendIn } from "./check.js";
import { builtInFile, DEFAULT_NAMES, findBackend, libraryOf, peerAt } from "./registry.js";

const importFile = (file: string): Promise<{ default?: unknown; adapt(library: unknown): unknown }> =>
  import(pathToFileURL(file).href);

export async function importBackend(file: string): Promise<Backend> {
  const peer = peerAt(file);
  if (peer) {
    const [{ adapt }, library] = await Promise.all([file, libraryOf(peer)].map(importFile));
    return backendIn({ default: adapt(library.default ?? library) });
  }
  // Any file of a user's may lead to TypeScript.
  if (!DEFAULT_NAMES.map(builtInFile).includes(file)) (await import("../loader/install.js")).installTypeScript(file);
  return backendIn(await importFile(file));
}

/** Loads a built-in backend by name, or a backend file by path, into this process. It takes and gives row-major values. */
export async function loadBackend(nameOrPath: string): Promise<Backend> {
  const { file } = findBackend(nameOrPath);
  try {
    return await importBackend(file);
  } catch (error) {
    throw new UsageError(`backend "${nameOrPath}" did not load: ${messageOf(error)}`, { cause: error });
  }
}
