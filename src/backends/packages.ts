/** Finds installed packages. */
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { isFile } from "../paths.js";

export interface InstalledPackage {
  version: string | undefined;
  /** The file that importing it loads. */
  entry: string;
}

const HERE = fileURLToPath(import.meta.url);

export function packageAt(manifest: string): InstalledPackage {
  const { version, type, module, main = "index.js" } = JSON.parse(readFileSync(manifest, "utf8"));
  return { version, entry: join(dirname(manifest), (type === "module" && module) || main) };
}

function packageSeenFrom(importer: string, name: string): InstalledPackage | undefined {
  const folders = createRequire(importer).resolve.paths(name) ?? [];
  const manifest = folders.map((folder) => join(folder, name, "package.json")).find(isFile);
  return manifest === undefined ? undefined : packageAt(manifest);
}

/** matmark itself, or one of its dependencies. */
export function ownPackage(name: string): InstalledPackage | undefined {
  return name === "matmark" ? packageAt(join(HERE, "../../../package.json")) : packageSeenFrom(HERE, name);
}

/** The project in the current folder comes first, since matmark may be installed somewhere else. */
export function usersPackage(name: string): InstalledPackage | undefined {
  return packageSeenFrom(join(process.cwd(), "package.json"), name) ?? ownPackage(name);
}
