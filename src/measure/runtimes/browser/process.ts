/** Starts a headless browser on one page, in a profile of its own, and leaves nothing of it behind. */
import { spawn } from "node:child_process";
import { mkdtempSync, readdirSync, readlinkSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { readOrNothing } from "../../../paths.js";
import { endingOf, endWithProcess } from "../ending.js";

/** How to start one make of browser. */
export interface Launch {
  args(profile: string): string[];
  /** What the profile starts with, by name. */
  files?: Record<string, string>;
  env?: Record<string, string>;
  /** Where in the profile it notes its version, of which the user agent gives only the first number. */
  versionFile: string;
  /** Tells a process that runs pages by its command line. */
  pageProcess: RegExp;
  /** A link in the profile to a file in another temporary folder, which it leaves behind when it is killed. */
  strayLink?: string;
}

export interface BrowserProcess {
  /** Such as "exited with code 1", with the cause if it gave one. */
  ended: Promise<string>;
  version(): string | undefined;
  /** On Linux, the processes that run its pages. */
  pagePids(): number[];
  stop(): Promise<void>;
}

function descendantsOf(pid: number | undefined): number[] {
  const all = process.platform === "linux" ? readdirSync("/proc").map(Number).filter(Boolean) : [];
  const parents = all.map((each) => Number(/^PPid:(.*)/m.exec(readOrNothing(`/proc/${each}/status`))?.[1]));
  const below = (parent: number | undefined): number[] =>
    all.flatMap((each, at) => (parents[at] === parent ? [each, ...below(each)] : []));
  return below(pid);
}

/** It may have ended already, and a folder that cannot be removed is not worth a run's results. */
function ifPossible(action: () => void): void {
  try {
    action();
  } catch {
    // Nothing more can be done.
  }
}

const remove = (folder: string): void => rmSync(folder, { recursive: true, force: true, maxRetries: 10 });

export function startBrowser(command: string, launch: Launch, address: string): BrowserProcess {
  const profile = mkdtempSync(join(tmpdir(), "matmark-browser-"));
  for (const [name, text] of Object.entries(launch.files ?? {})) writeFileSync(join(profile, name), text);
  // In a group of its own, it outlives Ctrl-C until what it has timed is verified, and all its processes end as one.
  const detached = process.platform !== "win32";
  const child = spawn(command, [...launch.args(profile), address], {
    detached,
    stdio: ["ignore", "ignore", "pipe"],
    env: { ...process.env, ...launch.env },
  });
  const ended = endingOf(child, /sandbox|error|fatal/i);
  const end = (): void => {
    ifPossible(() => (detached && child.pid ? process.kill(-child.pid, "SIGKILL") : child.kill("SIGKILL")));
    const { strayLink } = launch;
    if (strayLink) ifPossible(() => remove(dirname(readlinkSync(join(profile, strayLink)))));
    ifPossible(() => remove(profile));
  };
  const forget = endWithProcess(end);
  return {
    ended,
    version: () => /\d+(\.\d+)+/.exec(readOrNothing(join(profile, launch.versionFile)))?.[0],
    pagePids: () =>
      descendantsOf(child.pid).filter((pid) => launch.pageProcess.test(readOrNothing(`/proc/${pid}/cmdline`))),
    async stop() {
      forget();
      end();
      await ended;
    },
  };
}
