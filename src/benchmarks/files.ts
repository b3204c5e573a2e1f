/** The files that a flag's value stands for: one file, a folder or a glob. */
import { statSync } from "node:fs";
import { extname, resolve } from "node:path";
import { globSync, isDynamicPattern } from "tinyglobby";
import { EXTENSIONS } from "../backends/registry.js";
import { isFile, readOrNothing } from "../paths.js";
import { UsageError } from "../usage-error.js";

export interface FileKind {
  flag: string;
  noun: string;
  /** Tells such a file from its helpers, which lie in the same folder. */
  isOne(file: string, text: string): boolean;
}

export const BENCH_FILES: FileKind = {
  flag: "--bench",
  noun: "bench file",
  isOne: (file, text) =>
    /\.bench(mark)?\.\w+$/.test(file) ||
    /["']tinybench["']/.test(text) ||
    (/["']vitest["']/.test(text) && /\bbench\b/.test(text)),
};

export const FORMULA_FILES: FileKind = {
  flag: "--operation",
  noun: "formula file",
  isOne: (_file, text) =>
    /\bformula\b/.test(text) && /\bexport\s+(default\b|=)|\bmodule\.exports\s*=|\bas default\b/.test(text),
};

export const isFolder = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isDirectory() === true;

export const standsForSeveral = (given: string, from = "."): boolean =>
  !isFile(resolve(from, given)) && (isFolder(resolve(from, given)) || isDynamicPattern(given));

const isScript = (file: string): boolean =>
  [...EXTENSIONS, ".tsx"].includes(extname(file)) && !/\.d\.\w?ts$/.test(file);

/** Their full paths, in order. Anything that is neither a folder nor a glob is taken for one file, there or not. */
export function filesOf(given: string, { flag, noun, isOne }: FileKind, from: string = process.cwd()): string[] {
  if (!standsForSeveral(given, from)) return [resolve(from, given)];
  const [pattern, cwd] = isFolder(resolve(from, given)) ? ["**", resolve(from, given)] : [given, from];
  const scripts = globSync(pattern, { cwd, ignore: "**/node_modules/**", expandDirectories: false })
    .map((file) => resolve(cwd, file))
    .filter(isScript)
    .sort();
  const known = scripts.filter((file) => isOne(file, readOrNothing(file)));
  if (known.length === 0) throw new UsageError(`${flag} "${given}" holds no ${noun}`);
  return known;
}
