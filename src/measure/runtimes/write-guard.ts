/**
 * Keeps a bench file from saving made-up figures. While the guard is on, its writes are dropped, except in a temporary
 * folder that it has made itself, and it cannot start a program or make a request.
 */
import childProcess from "node:child_process";
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { devNull } from "node:os";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { fieldOf } from "../../language/describe.js";
import { isFile, isWithin } from "../../paths.js";

/** Each with the places of the paths that it changes among its arguments. */
const CHANGES: Record<string, number[]> = {
  ...Object.fromEntries(
    ["writeFile", "appendFile", "truncate", "rm", "rmdir", "unlink", "mkdir"].map((name) => [name, [0]]),
  ),
  ...Object.fromEntries(["copyFile", "cp", "link", "symlink"].map((name) => [name, [1]])),
  rename: [0, 1],
};

/** Replaces a function by one that is given the call's arguments, and the way to make it after all. */
function intercept(owner: unknown, name: string, instead: (args: unknown[], call: () => unknown) => unknown): void {
  const original = fieldOf(owner, name);
  if (typeof original !== "function" || typeof owner !== "object" || owner === null) return;
  const apply = (target: CallableFunction, self: unknown, args: unknown[]): unknown =>
    instead(args, () => Reflect.apply(target, self, args));
  Reflect.set(owner, name, new Proxy(original, { apply }));
}

const pathOf = (given: unknown): string => (given instanceof URL ? fileURLToPath(given) : resolve(String(given)));

const isWriting = (flags: unknown): boolean =>
  typeof flags === "number"
    ? (flags & (fs.constants.O_WRONLY | fs.constants.O_RDWR)) !== 0
    : /[wa+]/.test(typeof flags === "string" ? flags : "");

/** How each of a function's three forms says that it has succeeded. */
const skip = (): void => {};
const promise = async (): Promise<void> => {};
const callBack = (args: unknown[]): void => process.nextTick(args.at(-1) as CallableFunction, null);

/** Gives the switch. Until that is first used, the file has had no figures, but may open the file that it will put them in. */
export function guardWrites(): (on: boolean) => void {
  let isOn: boolean | undefined;
  const temporary: string[] = [];
  const isUsers = (path: unknown): boolean =>
    typeof path === "number" ? path > 2 : !temporary.some((each) => isWithin(each, pathOf(path)));
  const isDropped = (path: unknown): boolean => isOn === true && isUsers(path);

  // Some of these open their file through `open`, but are done with it before any figures come.
  let depth = 0;
  for (const [name, places] of Object.entries(CHANGES)) {
    const dropping = (otherwise: (args: unknown[]) => unknown) => (args: unknown[], call: () => unknown) => {
      if (places.some((at) => isDropped(args[at]))) return otherwise(args);
      depth++;
      try {
        return call();
      } finally {
        depth--;
      }
    };
    intercept(fs, `${name}Sync`, dropping(skip));
    intercept(fs.promises, name, dropping(promise));
    intercept(fs, name, dropping(callBack));
  }
  const opening = (args: unknown[], call: () => unknown): unknown => {
    const [path, flags] = args;
    if (isWriting(flags) && isUsers(path) && (isOn ?? (depth === 0 && isFile(pathOf(path))))) args[0] = devNull;
    return call();
  };
  for (const owner of [fs, fs.promises]) for (const name of ["open", "openSync"]) intercept(owner, name, opening);

  const noted = (folder: unknown): unknown => temporary.push(pathOf(folder)) && folder;
  intercept(fs, "mkdtempSync", (_args, call) => noted(call()));
  intercept(fs.promises, "mkdtemp", async (_args, call) => noted(await call()));

  intercept(fieldOf(globalThis, "Bun"), "write", ([path], call) => (isDropped(path) ? Promise.resolve(0) : call()));
  const refusing = (name: string) => (args: unknown[], call: () => unknown) => {
    // The loader compiles TypeScript with esbuild's program.
    if (isOn && !/esbuild|names-main/.test(String(args)))
      throw new Error(`${name} is refused after run(), since the figures there are made up`);
    return call();
  };
  for (const name of ["spawn", "spawnSync", "exec", "execSync", "execFile", "execFileSync", "fork"])
    intercept(childProcess, name, refusing(name));
  intercept(globalThis, "fetch", refusing("fetch"));
  syncBuiltinESMExports();
  return (on) => {
    isOn = on;
  };
}
