/** The one door for stored results: size, encoding, then the format, which is recognised by content. */

import { closeSync, fstatSync, openSync, readSync, statSync } from "node:fs";
import { join } from "node:path";
import { fieldOf } from "../../language/describe.js";
import { isFile } from "../../paths.js";
import type { History } from "../../results/history.js";
import { groupBy, keyLabel, keyOf } from "../../results/keys.js";
import type { Results } from "../../results/schema.js";
import { messageOf, UsageError } from "../../usage-error.js";
import { compileNamePattern } from "../benchmark-names.js";
import { findTable } from "./csv-table.js";
import { decode, type Note } from "./decode.js";
import * as benchmarkCsv from "./google-benchmark-csv.js";
import { fromGoogleBenchmarkJson, isGoogleBenchmark } from "./google-benchmark-json.js";
import { fromHistoryJson } from "./history-json.js";
import * as ownCsv from "./matmark-csv.js";
import { fromMatmarkJson } from "./matmark-json.js";
import { READABLE, refuseOtherTools } from "./other-tools.js";
import { fromVitestJson, isVitest } from "./vitest-json.js";

const MAX_MEGABYTES = 64;

export interface ReadOptions {
  namePattern?: string;
  encoding?: string;
}

/** A folder stands for the results.json or history.json in it. It reads in pieces, because a pipe does not say how long it is. */
function bytesOf(file: string): Uint8Array {
  const inside = ["results.json", "history.json"].map((name) => join(file, name));
  const descriptor = openSync(statSync(file).isDirectory() ? (inside.find(isFile) ?? inside[0]) : file, "r");
  try {
    const pieces: Buffer[] = [];
    for (let total = 0, { size } = fstatSync(descriptor); Math.max(size, total) <= MAX_MEGABYTES * 2 ** 20; ) {
      const piece = Buffer.allocUnsafe(2 ** 16);
      const length = readSync(descriptor, piece);
      if (length === 0) return Buffer.concat(pieces);
      pieces.push(piece.subarray(0, length));
      total += length;
    }
    throw new UsageError(`it is over the size limit of ${MAX_MEGABYTES} MiB`);
  } finally {
    closeSync(descriptor);
  }
}

/** Google Benchmark writes bare NaN and Infinity, which JSON lacks; they are read as null. */
function parseJson(text: string): object {
  const stringOrBare = /"[^"\\]*(?:\\.[^"\\]*)*"?|-?\b(?:nan|inf(?:inity)?)\b/gi;
  try {
    // A test runner may go on printing after it, on lines that hold none of JSON's marks.
    return JSON.parse(
      text
        .replace(/(?<=[}\]])\s*\n[^{}[\]]*$/, "")
        .replace(stringOrBare, (token) => (token.startsWith('"') ? token : "null")),
    );
  } catch (error) {
    refuseOtherTools(text);
    throw new UsageError(`its JSON is cut off or malformed (${messageOf(error).split("\n")[0]})`);
  }
}

function fromJson(text: string, pattern: RegExp | undefined, note: Note): Results | History {
  const data = parseJson(text);
  if ("format" in data && data.format === "matmark") return fromMatmarkJson(data);
  if ("format" in data && data.format === "matmark-history") return fromHistoryJson(data);
  if (isGoogleBenchmark(data)) return fromGoogleBenchmarkJson(data, pattern, note);
  if (isVitest(data)) return fromVitestJson(data);
  refuseOtherTools(text);
  const kind = "format" in data && typeof data.format === "string" ? `a ${data.format} file` : "JSON of another kind";
  throw new UsageError(`it is ${kind}, not results in a known format; ${READABLE}`);
}

function recognise(text: string, pattern: RegExp | undefined, note: Note): Results | History {
  if (text.trim() === "") throw new UsageError("it is empty");
  if (/^\s*(\[\s*)?\{/.test(text)) return fromJson(text, pattern, note);
  const own = findTable(text, ownCsv.REQUIRED_COLUMNS, note);
  if (own) return ownCsv.fromMatmarkCsv(own);
  const benchmark = findTable(text, benchmarkCsv.REQUIRED_COLUMNS, note);
  if (benchmark) return benchmarkCsv.fromGoogleBenchmarkCsv(benchmark, pattern, note);
  // Output that was captured with the messages printed before it.
  const start = text.search(/^\{/m);
  const isOurs = start >= 0 && /"(testResults|benchmarks|format)"\s*:/.test(text.slice(start));
  if (!isOurs) refuseOtherTools(text);
  if (start >= 0) return fromJson(text.slice(start), pattern, note);
  throw new UsageError(`it has no header or content that is known; ${READABLE}`);
}

function parseStored(bytes: Uint8Array, { namePattern, encoding }: ReadOptions, note: Note): Results | History {
  const pattern = namePattern === undefined ? undefined : compileNamePattern(namePattern);
  const data = recognise(decode(bytes, encoding, note), pattern, note);
  if (data.format === "matmark-history") return data;
  if (data.results.length === 0) throw new UsageError("it holds no results");
  const repeated = [...groupBy(data.results, keyOf).values()].find((same) => same.length > 1);
  if (repeated) throw new UsageError(`it has ${keyLabel(repeated[0])} twice; keep each run in a file of its own`);
  return data;
}

function onlyResults(data: Results | History): Results {
  if (data.format === "matmark") return data;
  throw new UsageError('it is a history, not results; "matmark report" draws it, given alone');
}

export const parseResults = (bytes: Uint8Array, options: ReadOptions, note: Note): Results =>
  onlyResults(parseStored(bytes, options, note));

const SYSTEM_ERRORS: Record<string, string> = {
  ENOENT: "there is no such file",
  EACCES: "permission to read it is denied",
};

function read<T>(
  parse: (...args: Parameters<typeof parseStored>) => T,
  file: string,
  options: ReadOptions,
  note: Note,
): T {
  const notes: string[] = [];
  try {
    const data = parse(bytesOf(file), options, (message) => notes.push(message));
    for (const message of notes) note(`${file}: ${message}`);
    return data;
  } catch (error) {
    // The first thing assumed, such as the encoding, may be what went wrong.
    const causes = [SYSTEM_ERRORS[String(fieldOf(error, "code"))] ?? messageOf(error), ...notes.slice(0, 1)];
    throw new UsageError(`${file}: ${causes.join("; ")}`, { cause: error });
  }
}

export const readResults = (file: string, options: ReadOptions, note: Note): Results =>
  read(parseResults, file, options, note);

export const readResultsOrHistory = (file: string, options: ReadOptions, note: Note): Results | History =>
  read(parseStored, file, options, note);
