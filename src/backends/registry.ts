/** Finds the file behind a backend's name or path. */
import { extname, isAbsolute, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { isFile } from "../paths.js";
import { UsageError, unknownName } from "../usage-error.js";
import { BUILT_IN, LIBRARY_NAMES, NATIVE_NAMES, namesFrom } from "./catalogue.js";
import { ownPackage, usersPackage } from "./packages.js";

/** It joins the default backends for a user's own formula. */
export const IN_PLACE = "fused-in-place";

/** It runs the operations' own plain JavaScript, and so lies beside them. */
export const BASELINE = "baseline";

/** Those that come with matmark. Each is the file of its name in this folder. */
export const INCLUDED_NAMES = namesFrom("matmark", "included").filter((name) => name !== BASELINE);

export const DEFAULT_NAMES = INCLUDED_NAMES.filter((name) => name !== IN_PLACE);

/** Each is a package that the user may install, and a file in peers/ whose `adapt` makes a backend of it. */
export const PEER_NAMES = namesFrom("peer");

export const BUILT_IN_NAMES = namesFrom("matmark", "included", "peer");

export const EXTENSIONS = [".js", ".mjs", ".cjs", ".ts", ".mts", ".cts"];

/** The runtime whose backends are C++ headers. */
export const NATIVE = "native";

const HEADERS = [".hpp", ".h", ".hh", ".hxx"];

/** A task as its bench file names it. `turn` counts those of one group and name, from 1. */
export interface TaskName {
  group?: string;
  name: string;
  turn: number;
}

export interface BenchRequest {
  /** The task to time. Without one, the tasks are listed. */
  task?: TaskName;
  /** Whether the tasks before it are called, for a file that cannot go on without what they do. */
  callsOthers?: boolean;
}

/** What a worker loads. */
export interface BackendSource {
  /** The name or path as the user gave it. */
  given: string;
  file: string;
  builtIn: boolean;
  /** For a published version of a library: that version, and its name in the results if that is not the adapter's. */
  version?: string;
  name?: string;
  /** For the baseline: the operations whose own it runs, each a built-in one's name or a formula's file. */
  operations?: string[];
  /** The current folder of its processes, if it is not matmark's own. */
  folder?: string;
  /** Set if the file is a bench file, and no backend. */
  bench?: BenchRequest;
}

export function builtInFile(name: string): string {
  const folder = name === BASELINE ? "../benchmarks" : PEER_NAMES.includes(name) ? "./peers" : ".";
  return fileURLToPath(new URL(`${folder}/${name}.js`, import.meta.url));
}

/** The file in whose project a fault's line is looked for. */
export const usersFile = ({ file, operations }: BackendSource): string =>
  operations?.find((each) => isAbsolute(each)) ?? file;

export const peerAt = (file: string): string | undefined => PEER_NAMES.find((name) => builtInFile(name) === file);

export const isMissingPeer = (given: string): boolean => PEER_NAMES.includes(given) && !usersPackage(given);

export const installCommand = (peers: string[]): string => `npm install --save-dev ${peers.join(" ")}`;

function notInstalled(peers: string[]): UsageError {
  const [noun, verb] = peers.length > 1 ? ["backends", "need their packages"] : ["backend", "needs its package"];
  const names = peers.map((name) => `"${name}"`).join(", ");
  return new UsageError(`${noun} ${names} ${verb} in your project; run: ${installCommand(peers)}`);
}

/** The file of the library that a peer adapts. */
export function libraryOf(peer: string): string {
  const found = usersPackage(peer);
  if (found === undefined) throw notInstalled([peer]);
  return found.entry;
}

/** A module that joins a peer's adapter to its library. numeric and eigen expect Node's `global`, which webpack gives a page. */
export function peerModule(peer: string, library: string = libraryOf(peer)): string {
  const [adapter, entry] = [builtInFile(peer), library].map((file) => JSON.stringify(pathToFileURL(file).href));
  return `import "data:text/javascript,globalThis.global ??= globalThis";
    import { adapt } from ${adapter};
    import * as library from ${entry};
    export default adapt(Object(library).default ?? library);`;
}

/** In the native runtime, a compiled formula's file only says which copy of matmark is to write its C. */
function nativeFile(name: string): string {
  return BUILT_IN[name].compiles ? builtInFile(name) : fileURLToPath(new URL(`./native/${name}.hpp`, import.meta.url));
}

/** Where the backend would be. Whether the file exists is not checked. */
export function locateBackend(given: string, runtime?: string): BackendSource {
  const isNative = runtime === NATIVE;
  const [names, endings] = isNative ? [NATIVE_NAMES, HEADERS] : [BUILT_IN_NAMES, EXTENSIONS];
  if (names.includes(given)) return { given, file: (isNative ? nativeFile : builtInFile)(given), builtIn: true };
  if (NATIVE_NAMES.includes(given) || (!isNative && HEADERS.includes(extname(given))))
    throw new UsageError(`backend "${given}" is native code; add --runtime native`);
  if (!/[./\\]/.test(given))
    throw unknownName(`${isNative ? "native " : ""}backend`, given, names, ", or give a file's path");
  if (!endings.includes(extname(given))) {
    throw new UsageError(`backend "${given}" must be a built-in name or a file ending in ${endings.join(", ")}`);
  }
  return { given, file: given.startsWith("file:") ? fileURLToPath(given) : resolve(given), builtIn: false };
}

/** Names all that are missing at once, so that one command installs them. */
export function checkPeers(given: string[], runtime?: string): void {
  const missing = runtime === NATIVE ? [] : given.filter(isMissingPeer);
  if (missing.length > 0) throw notInstalled(missing);
}

export function findBackend(given: string, runtime?: string): BackendSource {
  checkPeers([given], runtime);
  const source = locateBackend(given, runtime);
  if (!isFile(source.file)) throw new UsageError(`backend "${given}": there is no file at ${source.file}`);
  return source;
}

export function builtInVersion({ given, file, builtIn, version }: BackendSource): string | undefined {
  if (version || !builtIn || given === BASELINE) return version;
  if (HEADERS.includes(extname(file)) && LIBRARY_NAMES.includes(given)) return undefined;
  return (
    PEER_NAMES.includes(given) ? usersPackage(given) : ownPackage(LIBRARY_NAMES.includes(given) ? given : "matmark")
  )?.version;
}
