/** Imports a backend's module, and nothing besides. */
import { pathToFileURL } from "node:url";
import { libraryOf, peerAt } from "./registry.js";

export const importFile = (file: string): Promise<{ default?: unknown; adapt(library: unknown): unknown }> =>
  import(pathToFileURL(file).href);

export async function importModule(file: string): Promise<{ default?: unknown }> {
  const peer = peerAt(file);
  if (!peer) return importFile(file);
  const [{ adapt }, library] = await Promise.all([file, libraryOf(peer)].map(importFile));
  return { default: adapt(library.default ?? library) };
}
