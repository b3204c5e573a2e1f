/** A file that one process holds at a time. One that a killed process left behind is taken over. */
import { rmSync, statSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { fieldOf } from "./language/describe.js";
import { readOrNothing } from "./paths.js";

export class Locked extends Error {}

/** A process of another machine or container cannot be asked, so its lock is believed for this long. */
const FOREIGN_MS = 3_600_000;

/** On Linux, when the process started, since its number may be given out again. Nothing if it has ended. */
function startOf(pid: number): string | undefined {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (fieldOf(error, "code") !== "EPERM") return undefined;
  }
  const [state, ...fields] = readOrNothing(`/proc/${pid}/stat`).replace(/.*\) /s, "").split(" ");
  return state === "Z" ? undefined : (fields[18] ?? "");
}

function isHeld(file: string): boolean {
  const [host, pid, start] = readOrNothing(file).split("\n");
  if (host === hostname()) return startOf(Number(pid)) === start;
  const ageMs = Date.now() - (statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0);
  // An empty one is being written just now, or never was.
  return ageMs < (host === "" ? 1000 : FOREIGN_MS);
}

/** Gives the way to release it. */
export function takeLock(file: string, mayTakeOver = true): () => void {
  try {
    writeFileSync(file, [hostname(), process.pid, startOf(process.pid)].join("\n"), { flag: "wx" });
    return () => rmSync(file, { force: true });
  } catch (error) {
    if (fieldOf(error, "code") !== "EEXIST") throw error;
    if (!mayTakeOver || isHeld(file)) throw new Locked(`another run is writing there (it holds ${file})`);
    rmSync(file, { force: true });
    return takeLock(file, false);
  }
}
