/** Finds the file behind a backend's name or path. */
import { readFileSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { extname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { UsageError, unknownName } from "../usage-error.js";

/** Each built-in backend is the file of its name in this folder. The value is the package whose version it reports. */
const BUILT_IN: Record<string, string> = {
  "fixed-simd": "matmark",
  "fixed-js": "matmark",
  "fixed-batch": "matmark",
  fused: "matmark",
  "fused-batch": "matmark",
  naive: "matmark",
  "gl-matrix": "gl-matrix",
  "ml-matrix": "ml-matrix",
  mathjs: "mathjs",
};

export const BUILT_IN_NAMES = Object.keys(BUILT_IN);

export const EXTENSIONS = [".js", ".mjs", ".cjs", ".ts", ".mts", ".cts"];

export interface BackendSource {
  /** The name or path as the user gave it. */
  given: string;
  file: string;
  builtIn: boolean;
}

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Where the backend would be. A path is taken from `folder`; whether the file exists is not checked. */
export function locateBackend(given: string, folder: string = process.cwd()): BackendSource {
  if (Object.hasOwn(BUILT_IN, given)) {
    return { given, file: fileURLToPath(new URL(`./${given}.js`, import.meta.url)), builtIn: true };
  }
  if (!/[./\\]/.test(given)) throw unknownName("backend", given, BUILT_IN_NAMES, ", or give a file's path");
  if (!EXTENSIONS.includes(extname(given))) {
    throw new UsageError(`backend "${given}" must be a built-in name or a file ending in ${EXTENSIONS.join(", ")}`);
  }
  return { given, file: given.startsWith("file:") ? fileURLToPath(given) : resolve(folder, given), builtIn: false };
}

export function findBackend(given: string): BackendSource {
  const source = locateBackend(given);
  if (!isFile(source.file)) throw new UsageError(`backend "${given}": there is no file at ${source.file}`);
  return source;
}

export function packageVersion(name: string): string | undefined {
  const folders = createRequire(import.meta.url).resolve.paths(name) ?? [];
  const manifest =
    name === "matmark"
      ? new URL("../../package.json", import.meta.url)
      : folders.map((folder) => join(folder, name, "package.json")).find(isFile);
  return manifest && JSON.parse(readFileSync(manifest, "utf8")).version;
}

export function builtInVersion({ given, builtIn }: BackendSource): string | undefined {
  return builtIn ? packageVersion(BUILT_IN[given]) : undefined;
}
