/** What matmark keeps between runs, outside the user's project. */
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, realpathSync, renameSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, isAbsolute, join } from "node:path";
import { clear, clearAtExit } from "../leftovers.js";

export const digestOf = (text: string | Uint8Array): string =>
  createHash("sha256").update(text).digest("hex").slice(0, 12);

/** Has `fill` make a folder that is not there yet. Other runs see all of it or none. */
export async function cached(folder: string, fill: (draft: string) => unknown): Promise<string> {
  if (!existsSync(folder)) {
    mkdirSync(dirname(folder), { recursive: true });
    const draft = mkdtempSync(join(dirname(folder), ".draft-"));
    const forget = clearAtExit({ folder: draft });
    try {
      await fill(draft);
      renameSync(draft, folder);
    } catch (error) {
      if (!existsSync(folder)) throw error;
    } finally {
      clear([{ folder: draft }]);
      forget();
    }
  }
  return realpathSync(folder);
}

export function cacheFolder(): string {
  const { XDG_CACHE_HOME = "", LOCALAPPDATA = "" } = process.env;
  return join([XDG_CACHE_HOME, LOCALAPPDATA].find(isAbsolute) ?? join(homedir(), ".cache"), "matmark");
}
