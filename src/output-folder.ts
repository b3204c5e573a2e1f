/** Where a command's files go. */
import { mkdirSync, mkdtempSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { messageOf, UsageError } from "./usage-error.js";

/** results/2026-01-31T09-30-00Z, without the colons that Windows refuses. Two runs in one second get a folder each. */
export function defaultFolder(): string {
  const stem = join("results", new Date().toISOString().replace(/\.\d+/, "").replaceAll(":", "-"));
  let folder = stem;
  for (let copy = 2; statSync(folder, { throwIfNoEntry: false }); copy++) folder = `${stem}-${copy}`;
  return folder;
}

/** Node's recursive mkdir never returns for some paths that cannot be made, so parents are made one by one. */
function makeFolder(path: string): void {
  if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) return;
  if (dirname(path) !== path) makeFolder(dirname(path));
  try {
    mkdirSync(path);
  } catch (error) {
    if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) throw error;
  }
}

export class OutputFolder<Name extends string> {
  /** Proves that the files can be written, so that no measuring is lost to a bad path. */
  constructor(
    readonly path: string,
    readonly names: Name[],
  ) {
    this.guarded(() => {
      if (path === "") throw new Error("the name is empty");
      makeFolder(resolve(path));
      rmSync(mkdtempSync(join(path, ".probe-")), { recursive: true });
      const blocked = names.find((name) => statSync(join(path, name), { throwIfNoEntry: false })?.isDirectory());
      if (blocked) throw new Error(`${blocked} is a folder`);
    });
  }

  /** A reader sees the old file or the new one, never a part. */
  write(name: Name, content: string): void {
    const draft = join(this.path, `.${name}.${process.pid}.tmp`);
    this.guarded(() => {
      try {
        writeFileSync(draft, content);
        renameSync(draft, join(this.path, name));
      } finally {
        rmSync(draft, { force: true });
      }
    });
  }

  private guarded(action: () => void): void {
    try {
      action();
    } catch (error) {
      throw new UsageError(
        `cannot write to the output folder "${this.path}": ${messageOf(error)}; choose another --out`,
      );
    }
  }
}
