/** Starts a headless browser on one page, in a profile of its own, and leaves nothing of it behind. */
import { spawn } from "node:child_process";
import { mkdtempSync, readdirSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { clear, clearAtExit } from "../../../leftovers.js";
import { readOrNothing } from "../../../paths.js";
import { endingOf } from "../ending.js";
import { measuringEnvironment } from "../engine-settings.js";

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

/** On Linux a browser writes caches, crash reports and a folder for downloads outside its profile, to these. */
function homeIn(profile: string): NodeJS.ProcessEnv {
  if (process.platform !== "linux") return {};
  const folders = ["CACHE", "CONFIG", "DATA", "STATE"].map((kind) => [`XDG_${kind}_HOME`, undefined]);
  return { HOME: profile, ...Object.fromEntries(folders) };
}

/** Its reason has no set form, and may take several lines or stand before a stack. */
function complaintIn(lines: string[]): string {
  const cause = lines.findLast((line) => /sandbox|error|fatal/i.test(line));
  const last = lines.filter((line) => !/^\*\*\* You are running in headless mode/.test(line)).slice(-3);
  return (cause && !last.includes(cause) ? [cause, ...last] : last).join(" ");
}

export function startBrowser(command: string, launch: Launch, address: string): BrowserProcess {
  const profile = mkdtempSync(join(tmpdir(), "matmark-browser-"));
  for (const [name, text] of Object.entries(launch.files ?? {})) writeFileSync(join(profile, name), text);
  // In a group of its own, it outlives Ctrl-C until what it has timed is verified, and all its processes end as one.
  const detached = process.platform !== "win32";
  const child = spawn(command, [...launch.args(profile), address], {
    detached,
    stdio: ["ignore", "pipe", "pipe"],
    env: { ...measuringEnvironment(), ...homeIn(profile), ...launch.env },
  });
  const ended = endingOf(child, complaintIn);
  const leftover = {
    pid: child.pid && (detached ? -child.pid : child.pid),
    folder: profile,
    link: launch.strayLink && join(profile, launch.strayLink),
  };
  const forget = clearAtExit(leftover);
  return {
    ended,
    version: () => /\d+(\.\d+)+/.exec(readOrNothing(join(profile, launch.versionFile)))?.[0],
    pagePids: () =>
      descendantsOf(child.pid).filter((pid) => launch.pageProcess.test(readOrNothing(`/proc/${pid}/cmdline`))),
    async stop() {
      clear([leftover]);
      forget();
      await ended;
    },
  };
}
