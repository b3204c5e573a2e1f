/** Where a command's files go. */
import { mkdirSync, renameSync, rmdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { ifPossible } from "./leftovers.js";
import { Locked, takeLock } from "./lock.js";
import { messageOf, UsageError } from "./usage-error.js";

export interface OutputFolder<Name extends string> {
  path: string;
  /**
   * Replaces the command's files by these, and removes its others, which would be an earlier run's. Says whether all
   * were written. It never throws, so that the command can still print what it has; the command then fails at its end.
   */
  write(contents: Partial<Record<Name, string>>): boolean;
}

const entryAt = (path: string): ReturnType<typeof statSync> => statSync(path, { throwIfNoEntry: false });

/** Gives those that it made, innermost first. Node's recursive mkdir never returns for some paths that cannot be made. */
function makeFolder(path: string): string[] {
  if (entryAt(path)?.isDirectory()) return [];
  const above = dirname(path) === path ? [] : makeFolder(dirname(path));
  try {
    mkdirSync(path);
  } catch (error) {
    if (!entryAt(path)?.isDirectory()) throw error;
  }
  return [path, ...above];
}

/** Proves that the files can be written, and keeps other runs from them. Gives the way to let go. */
function claim(path: string, names: readonly string[]): () => void {
  if (path === "") throw new Error("the name is empty");
  const undo = makeFolder(resolve(path)).map((made) => (): void => rmdirSync(made));
  // A folder that is not empty stays.
  const release = (): void => undo.forEach(ifPossible);
  try {
    for (const name of names) {
      if (entryAt(join(path, name))?.isDirectory()) throw new Error(`${name} is a folder`);
      undo.unshift(takeLock(resolve(path, `.${name}.lock`)));
    }
  } catch (error) {
    release();
    throw error;
  }
  return release;
}

/** results/2026-01-31T09-30-00Z, without the colons that Windows refuses. Two runs in one second get a folder each. */
function claimNew(names: readonly string[]): [path: string, release: () => void] {
  const stem = join("results", new Date().toISOString().replace(/\.\d+/, "").replaceAll(":", "-"));
  for (let copy = 1; ; copy++) {
    const path = copy === 1 ? stem : `${stem}-${copy}`;
    try {
      if (!entryAt(path)) return [path, claim(path, names)];
    } catch (error) {
      if (!(error instanceof Locked)) throw error;
    }
  }
}

/** A reader sees the old file or the new one, never a part. */
function replace(file: string, draft: string, content: string): void {
  try {
    writeFileSync(draft, content);
    renameSync(draft, file);
  } finally {
    rmSync(draft, { force: true });
  }
}

/** Without `out`, the folder is a new one under results/. The first name is that of the file that the others rest on. */
export async function withOutputFolder<Name extends string, T>(
  out: string | undefined,
  names: readonly Name[],
  action: (folder: OutputFolder<Name>) => T | Promise<T>,
): Promise<T> {
  const refusal = (folder: string, cause: string): UsageError =>
    new UsageError(`cannot write to the output folder "${folder}": ${cause}; choose another --out`);
  let [path, release] = [out ?? "results", (): void => {}];
  try {
    [path, release] = out === undefined ? claimNew(names) : [out, claim(out, names)];
  } catch (error) {
    throw refusal(path, messageOf(error));
  }
  let failure: string | undefined;
  const write: OutputFolder<Name>["write"] = (contents) => {
    failure = undefined;
    for (const name of names) {
      const [file, content] = [join(path, name), contents[name]];
      try {
        if (content === undefined) rmSync(file, { force: true });
        else replace(file, join(path, `.${name}.tmp`), content);
      } catch (error) {
        failure ??= `${name} was not written (${messageOf(error)})`;
        // The earlier files are all still there, and still belong together.
        if (name === names[0]) break;
        ifPossible(() => rmSync(file));
      }
    }
    return failure === undefined;
  };
  try {
    const result = await action({ path, write });
    if (failure) throw refusal(path, failure);
    return result;
  } finally {
    release();
  }
}
