/** How a child process ends. */
import type { ChildProcess } from "node:child_process";

/** A signal may reach the children too. Waiting this long lets the harness hear of it before blaming a backend. */
const SIGNAL_GRACE_MS = 200;

/** Such as "exited with code 1", and then the last line of its standard error that is a `complaint`. */
export function endingOf(child: ChildProcess, complaint: RegExp): Promise<string> {
  let written = "";
  child.stderr?.on("data", (chunk) => {
    written = `${written}${chunk}`.slice(-4000);
  });
  return new Promise((resolve) => {
    child.once("error", (error) => resolve(`could not be started (${error.message})`));
    child.once("exit", (code, signal) => {
      const report = (): void => {
        const said = written.split("\n").findLast((line) => complaint.test(line));
        child.stderr?.destroy();
        resolve(`${signal ? `was killed by ${signal}` : `exited with code ${code}`}${said ? `: ${said.trim()}` : ""}`);
      };
      if (child.killed) report();
      else setTimeout(report, SIGNAL_GRACE_MS);
    });
  });
}

/** One listener ends them all, since Node warns of more than ten. */
const running = new Set<() => void>();

function endAll(): void {
  for (const end of running) end();
}

/** Has `end` called when this process exits. Gives the way to take that back. */
export function endWithProcess(end: () => void): () => void {
  if (running.size === 0) process.once("exit", endAll);
  running.add(end);
  return () => {
    running.delete(end);
    if (running.size === 0) process.off("exit", endAll);
  };
}
