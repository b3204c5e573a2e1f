/** Finds where in the user's own code an exception came from. */
import { SourceMap } from "node:module";
import { isAbsolute, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { isHarness, isInstalled } from "../paths.js";
import type { Fault, Place, Worker } from "./protocol.js";

/** Innermost first. */
export function placesIn(stack: string): Place[] {
  return [...stack.matchAll(/^\s+at (?:async )?(?:[^(\n]*? \()?(.+):(\d+):(\d+)\)?$/gm)].map(
    ([, where, line, column]) => ({
      file: where.startsWith("file:") ? fileURLToPath(where) : where,
      line: Number(line),
      column: Number(column),
    }),
  );
}

/** Where a place in compiled code came from. The file is as the source map names it. */
export function originalPlace(sourceMap: string, { line, column }: Place): Place | undefined {
  const entry = new SourceMap(JSON.parse(sourceMap)).findEntry(line - 1, column - 1);
  return "originalSource" in entry
    ? { file: entry.originalSource, line: entry.originalLine + 1, column: entry.originalColumn + 1 }
    : undefined;
}

/** Such as " (at lib/mine.ts:12)", or nothing if no place is in the backend's file or in the user's other code. */
function usersLine(places: Place[], backendFile: string): string {
  const place = places.find(
    ({ file }) => isAbsolute(file) && !isHarness(file) && (file === backendFile || !isInstalled(file)),
  );
  if (place === undefined) return "";
  const near = relative(process.cwd(), place.file);
  return ` (at ${near.startsWith("..") ? place.file : near}:${place.line})`;
}

/** Trades a fault's stack for the one line of it that the user needs. */
export function withUsersLine({ status, reason, stack }: Fault, places: Worker["places"], backendFile: string): Fault {
  return { status, reason: `${reason}${stack ? usersLine(places(stack), backendFile) : ""}` };
}
