/** How a child process ends. */
import type { ChildProcess } from "node:child_process";

/** A signal may reach the children too. Waiting this long lets the harness hear of it before blaming a backend. */
const SIGNAL_GRACE_MS = 200;

/** Such as "exited with code 1", and then what `complaintIn` finds in the last lines that it wrote. */
export function endingOf(child: ChildProcess, complaintIn: (lines: string[]) => string | undefined): Promise<string> {
  let written = "";
  const streams = [child.stdout, child.stderr];
  for (const stream of streams) {
    stream?.on("data", (chunk) => {
      written = `${written}${chunk}`.slice(-4000);
    });
  }
  return new Promise((resolve) => {
    child.once("error", (error) => resolve(`could not be started (${error.message})`));
    child.once("exit", (code, signal) => {
      const report = (): void => {
        const said = complaintIn(written.split("\n").flatMap((line) => line.trim() || []));
        for (const stream of streams) stream?.destroy();
        resolve(`${signal ? `was killed by ${signal}` : `exited with code ${code}`}${said ? `: ${said}` : ""}`);
      };
      if (child.killed) report();
      else setTimeout(report, SIGNAL_GRACE_MS);
    });
  });
}
