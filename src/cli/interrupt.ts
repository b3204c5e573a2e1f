/** Ctrl-C and its kin, for the commands that have results to save and children to end first. */
import { constants } from "node:os";

let exitCode: number | undefined;

/** From now on a signal asks the command to stop, instead of ending the process. */
export function catchInterrupts(): AbortSignal {
  const controller = new AbortController();
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
    process.on(name, () => {
      exitCode ??= 128 + constants.signals[name];
      controller.abort();
    });
  }
  return controller.signal;
}

/** The exit code that a shell expects after the signal, if there was one. */
export function interruptCode(): number | undefined {
  return exitCode;
}
