import { spawn } from "node:child_process";
import { once } from "node:events";
import { withoutGitPlaces } from "../git.js";
import { clearAtExit } from "../leftovers.js";

/** Runs the user's build command in a shell, and says how it failed if it did. Its output goes to standard error. */
export async function runBuild(command: string, folder: string, signal?: AbortSignal): Promise<string | undefined> {
  signal?.throwIfAborted();
  // In a process group of its own, so that an interrupt can end everything the build started.
  const grouped = process.platform !== "win32";
  const child = spawn(command, {
    cwd: folder,
    shell: true,
    stdio: ["ignore", 2, 2],
    detached: grouped,
    env: withoutGitPlaces(),
  });
  const forget = clearAtExit({ pid: child.pid && (grouped ? -child.pid : child.pid) });
  const stop = (): void => {
    try {
      if (grouped && child.pid) process.kill(-child.pid, "SIGKILL");
      else spawn("taskkill", ["/pid", String(child.pid), "/t", "/f"], { stdio: "ignore" });
    } catch {
      // It has ended already.
    }
  };
  signal?.addEventListener("abort", stop);
  const [code, killer] = await once(child, "exit").finally(() => {
    signal?.removeEventListener("abort", stop);
    forget();
  });
  signal?.throwIfAborted();
  return code === 0 ? undefined : `"${command}" ended with ${killer ?? `code ${code}`}`;
}
