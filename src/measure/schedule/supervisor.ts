/** Keeps a worker for one backend, and replaces it when needed: one that hangs or dies costs only the open case. */
import { type BackendSource, builtInVersion } from "../../backends/registry.js";
import { messageOf } from "../../usage-error.js";
import type { BackendInfo, Commands, Fault, Runtime, Worker } from "../protocol.js";
import type { MeasuringCpu } from "../runtimes/pin.js";
import { withUsersLine } from "../users-line.js";

/** Loading is not part of a case, so a short --timeout does not apply to it. */
const MIN_LOAD_SECONDS = 30;

export interface Host {
  runtime: Runtime;
  /** None where the system has no way to pin a process. */
  cpu?: MeasuringCpu;
  timeoutSeconds: number;
  signal?: AbortSignal;
}

export class Supervisor {
  /** Whether every worker so far could be confined to the measuring CPU. */
  pinned = true;
  private worker: Worker | undefined;
  private spentMs = 0;

  constructor(
    readonly source: BackendSource,
    readonly host: Host,
  ) {}

  /** Starts a worker unless one is waiting. Throws if the backend does not load. */
  async load(): Promise<BackendInfo> {
    this.host.signal?.throwIfAborted();
    const fresh = this.worker === undefined;
    this.worker ??= await this.host.runtime.launch(this.source.file);
    const { worker } = this;
    const seconds = Math.max(MIN_LOAD_SECONDS, this.host.timeoutSeconds);
    const info = await this.within(
      1000 * seconds,
      worker.send("describe"),
      `it was still loading after ${seconds} s`,
    ).catch((error) => {
      this.host.signal?.throwIfAborted();
      const fault: Fault = { status: "failed", reason: messageOf(error), stack: Object(error).stack };
      throw new Error(withUsersLine(fault, worker.places, this.source.file).reason);
    });
    const { cpu } = this.host;
    if (fresh && !(cpu && (await worker.pin(cpu.id)))) this.pinned = false;
    return { ...info, version: info.version ?? builtInVersion(this.source) };
  }

  /** Starts the time allowed for one case. */
  beginCase(): void {
    this.spentMs = 0;
  }

  /** Never rejects, except when the run is aborted. */
  async ask<K extends Exclude<keyof Commands, "describe">>(
    command: K,
    ...args: Parameters<Commands[K]>
  ): Promise<ReturnType<Commands[K]> | Fault> {
    const { timeoutSeconds, signal } = this.host;
    try {
      const worker = await this.ready();
      const start = performance.now();
      const late = `it timed out after ${timeoutSeconds} s (see --timeout)`;
      const reply = await this.within(1000 * timeoutSeconds - this.spentMs, worker.send(command, ...args), late);
      this.spentMs += performance.now() - start;
      const outcome: { status: "ok" } | Fault = reply;
      return outcome.status === "ok" ? reply : withUsersLine(outcome, worker.places, this.source.file);
    } catch (error) {
      signal?.throwIfAborted();
      return { status: "failed", reason: messageOf(error) };
    }
  }

  /** The source files that its worker has loaded so far. Asking ends the worker. */
  async loadedFiles(): Promise<string[]> {
    const worker = await this.ready();
    return this.within(1000 * MIN_LOAD_SECONDS, worker.loadedFiles(), "it did not answer").finally(() => this.stop());
  }

  private async ready(): Promise<Worker> {
    if (this.worker === undefined) await this.load();
    if (this.worker === undefined) throw new Error("it was stopped");
    return this.worker;
  }

  async stop(): Promise<void> {
    const { worker } = this;
    this.worker = undefined;
    await worker?.stop();
  }

  /** The reply, unless the time runs out, the worker dies or the run is aborted; each of those ends the worker. */
  private async within<T>(ms: number, reply: Promise<T>, late: string): Promise<T> {
    const { signal } = this.host;
    let cancel = (): void => {};
    try {
      return await new Promise<T>((resolve, reject) => {
        const timer = setTimeout(() => reject(new Error(late)), Math.min(ms, 2 ** 31 - 1));
        const abort = (): void => reject(signal?.reason);
        cancel = () => {
          clearTimeout(timer);
          signal?.removeEventListener("abort", abort);
        };
        signal?.addEventListener("abort", abort);
        if (signal?.aborted) abort();
        reply.then(resolve, reject);
      });
    } catch (error) {
      await this.stop();
      throw error;
    } finally {
      cancel();
    }
  }
}

/** Replaces each supervisor's worker with a fresh one. A backend that no longer loads fails when it is next asked. */
export async function renew(supervisors: Supervisor[]): Promise<void> {
  await Promise.allSettled(supervisors.map((supervisor) => supervisor.stop().then(() => supervisor.load())));
}
