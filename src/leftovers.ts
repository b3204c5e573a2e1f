/**
 * Processes and temporary folders that must not outlive matmark. It clears them itself when it exits. In case it is
 * killed outright, a second process holds the same list, and clears them once its pipe from this one closes.
 */
import { type ChildProcess, spawn } from "node:child_process";
import { mkdtempSync, readlinkSync, realpathSync, rmSync } from "node:fs";
import { Socket } from "node:net";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export interface Leftover {
  /** Below zero for a whole process group. */
  pid?: number;
  folder?: string;
  /** A link to a file whose whole folder is to go. */
  link?: string;
}

/** It may be gone already, and a folder that cannot be removed is not worth a run's results. */
export function ifPossible(action: () => void): void {
  try {
    action();
  } catch {
    // Nothing more can be done.
  }
}

/** The processes go first, since they may still be writing to the folders. */
export function clear(leftovers: Leftover[]): void {
  for (const { pid } of leftovers) if (pid) ifPossible(() => process.kill(pid, "SIGKILL"));
  const remove = (folder: string): void => rmSync(folder, { recursive: true, force: true, maxRetries: 10 });
  for (const { folder, link } of leftovers) {
    if (link) ifPossible(() => remove(dirname(readlinkSync(link))));
    if (folder) ifPossible(() => remove(folder));
  }
}

const pending = new Set<Leftover>();
let reaper: ChildProcess | undefined;

const clearAll = (): void => clear([...pending, { pid: reaper?.pid }]);

function startReaper(): ChildProcess {
  const main = fileURLToPath(new URL("../dist/reaper-main.js", import.meta.url));
  // In a process group of its own, it outlives a signal to this one's. It needs none of the user's settings for Node.
  const child = spawn(process.execPath, [main], {
    detached: true,
    stdio: ["pipe", "ignore", "ignore"],
    env: { ...process.env, NODE_OPTIONS: "", NODE_V8_COVERAGE: "", NODE_EXTRA_CA_CERTS: "" },
    windowsHide: true,
  });
  for (const emitter of [child, child.stdin]) emitter.on("error", () => {});
  child.unref();
  if (child.stdin instanceof Socket) child.stdin.unref();
  return child;
}

function tellReaper(): void {
  if (reaper === undefined) process.once("exit", clearAll);
  reaper ??= startReaper();
  reaper.stdin?.write(`${JSON.stringify([...pending])}\n`);
  if (pending.size > 0) return;
  process.off("exit", clearAll);
  reaper.kill("SIGKILL");
  reaper = undefined;
}

/** Has it cleared however this process ends. Gives the way to take that back. */
export function clearAtExit(leftover: Leftover): () => void {
  pending.add(leftover);
  tellReaper();
  return () => pending.delete(leftover) && tellReaper();
}

/** A temporary folder, by its real path. */
export function newScratch(): { folder: string; remove(): void } {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "matmark-")));
  const forget = clearAtExit({ folder });
  return {
    folder,
    remove() {
      clear([{ folder }]);
      forget();
    },
  };
}

export async function withScratch<T>(action: (folder: string) => Promise<T>): Promise<T> {
  const { folder, remove } = newScratch();
  try {
    return await action(folder);
  } finally {
    remove();
  }
}
