/** Finds where in the user's own code an exception came from. */
import { SourceMap } from "node:module";
import { isAbsolute, relative } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { isHarness, isInstalled } from "../paths.js";
import { compile, isTypeScript } from "./compile.js";

/** A place in a file, counted from 1. */
export interface SourcePlace {
  file: string;
  line: number;
  column: number;
}

/** Innermost first. SpiderMonkey writes "name@" before a place, and the others "at name (". */
export function placesIn(stack: string): SourcePlace[] {
  return [...stack.matchAll(/^(?:\s+at (?:async )?(?:[^(\n]*? \()?|.*@(?=http:))(.+):(\d+):(\d+)\)?$/gm)].map(
    ([, where, line, column]) => ({
      file: where.startsWith("file:") ? fileURLToPath(where) : where,
      line: Number(line),
      column: Number(column),
    }),
  );
}

/** Where a place in compiled code came from. The file is as the source map names it. */
export function originalPlace(sourceMap: string, { line, column }: SourcePlace): SourcePlace | undefined {
  const entry = new SourceMap(JSON.parse(sourceMap)).findEntry(line - 1, column - 1);
  return "originalSource" in entry
    ? { file: entry.originalSource, line: entry.originalLine + 1, column: entry.originalColumn + 1 }
    : undefined;
}

/**
 * Compiling a file again gives the code that the process ran, and so the way back to its source. Node's stacks name
 * an ES module by its URL, and a required file by its path.
 */
export function sourcePlaces(stack: string, runtime: "node" | "bun" = "node"): SourcePlace[] {
  return placesIn(stack).map((place) => {
    const { file } = place;
    if (!isTypeScript(file) || (runtime === "bun" && file.endsWith(".cts"))) return place;
    const required = runtime === "node" && !stack.includes(pathToFileURL(file).href);
    try {
      return { ...(originalPlace(compile(file, required ? "cjs" : undefined).sourceMap, place) ?? place), file };
    } catch {
      return place;
    }
  });
}

/** Such as " (at lib/mine.ts:12)", or nothing if no place is in the file that the user named, or in the user's other code. */
export function usersLine(places: SourcePlace[], named: string): string {
  const place = places.find(
    ({ file }) => isAbsolute(file) && !isHarness(file) && (file === named || !isInstalled(file)),
  );
  if (place === undefined) return "";
  const near = relative(process.cwd(), place.file);
  return ` (at ${near.startsWith("..") ? place.file : near}:${place.line})`;
}
