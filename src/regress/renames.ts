/** Finds a file's other name in another tree, by git's own rule: the two are at least half alike. */
import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, writeFileSync } from "node:fs";
import { extname, join } from "node:path";
import { EXTENSIONS } from "../backends/registry.js";
import { withoutGitPlaces } from "../git.js";
import { isFile } from "../paths.js";

/** The paths start from `top`. */
export interface FileList {
  top: string;
  files: string[];
}

/**
 * What `path` of `known` is called in `other`. Git is given the files and not their commits, so this works in a
 * submodule and a plain folder too, and fetches nothing. `staged` is the file as `git mv` left it, before any edits.
 */
export function otherName(
  path: string,
  known: FileList,
  other: FileList,
  scratch: string,
  staged?: string,
): string | undefined {
  const folder = mkdtempSync(join(scratch, "renames-"));
  const copyUnmatched = (side: string, { top, files }: FileList, rest: FileList): void => {
    for (const file of files) {
      if (EXTENSIONS.includes(extname(file)) && isFile(join(top, file)) && !isFile(join(rest.top, file)))
        cpSync(join(top, file), join(folder, side, file), { dereference: true });
    }
  };
  copyUnmatched("old", other, known);
  copyUnmatched("new", { ...known, files: [...known.files, path] }, other);
  const match = (): string | undefined => {
    const args = ["diff", "--no-index", "--find-renames", "--diff-filter=R", "--name-status", "-z", "old", "new"];
    const { stdout } = spawnSync("git", args, { cwd: folder, env: withoutGitPlaces(), encoding: "utf8" });
    const fields = (stdout ?? "").split("\0").map((field) => join(field));
    return fields[fields.indexOf(join("new", path)) - 1]?.slice("old/".length);
  };
  const found = match();
  if (found !== undefined || staged === undefined) return found;
  writeFileSync(join(folder, "new", path), `${staged}\n`);
  return match();
}
