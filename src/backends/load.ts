import * as nodeModule from "node:module";
import { pathToFileURL } from "node:url";
import { messageOf, UsageError } from "../usage-error.js";
import type { Backend } from "./backend.js";
import { backendIn } from "./check.js";
import { findBackend } from "./registry.js";

let hooked = false;

export async function importBackend(file: string): Promise<Backend> {
  if (/\.m?ts$/.test(file) && !hooked && !("bun" in process.versions)) {
    if (!("register" in nodeModule)) throw new Error("a TypeScript backend needs Node 20.6 or later");
    nodeModule.register("./typescript-hooks.js", import.meta.url);
    hooked = true;
  }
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
