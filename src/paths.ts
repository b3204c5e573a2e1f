/** Whether a file is there, what it holds, and whose code it is. */
import { readFileSync, statSync } from "node:fs";
import { isAbsolute, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";

/** Whether the path is the folder or lies below it. */
export function isWithin(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== ".." && !isAbsolute(way);
}

export const isInstalled = (file: string): boolean => /(^|[\\/])node_modules([\\/]|$)/.test(file);

/** Whether the path is a project's own code, and not that of a package installed in it. */
export const isOwnCode = (project: string, path: string): boolean =>
  isWithin(project, path) && !isInstalled(relative(project, path));

const HARNESS = fileURLToPath(new URL(".", import.meta.url));

export const isHarness = (file: string): boolean => isWithin(HARNESS, file);

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

export function readOrNothing(path: string): string {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return "";
  }
}
