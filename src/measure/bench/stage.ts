/** What a runtime does for a bench file. */
export interface Stage {
  load(): Promise<unknown>;
  /** Resolves once the file has nothing left to wait for. */
  idle(): Promise<void>;
  /** Settles if the file ends itself, or throws where nothing catches it. */
  ended: Promise<void>;
  /** Says whether the code that runs from now on may have made-up figures, and so must not save anything. */
  guard(on: boolean): void;
}

/** A file that keeps a timer or a server going is never idle. It is taken to be done this long after its latest task. */
export const QUIET_MS = 3000;

/** `stop` stands for `process.exit`. It only stops the file, since its tasks are still to be listed or timed. */
export function ending(): { ended: Promise<void>; fail(error: unknown): void; stop(code?: unknown): never } {
  let [finish, fail] = [(): void => {}, (_error: unknown): void => {}];
  const ended = new Promise<void>((resolve, reject) => {
    [finish, fail] = [resolve, reject];
  });
  function stop(code?: unknown): never {
    const error = new Error(`it called process.exit(${code ?? 0})`);
    if (code) fail(error);
    else finish();
    throw error;
  }
  return { ended, fail, stop };
}
