/** Keeps a worker for one backend, and starts another when that one has hung, died or been stopped. */

import type { Precision } from "../../backends/backend.js";
import { type BackendSource, builtInVersion, usersFile } from "../../backends/registry.js";
import type { Trial } from "../../benchmarks/trial.js";
import type { CodeStore } from "../../compiler/reuse.js";
import { fieldOf } from "../../language/describe.js";
import type { Calls } from "../../results/calls.js";
import { messageOf, UsageError } from "../../usage-error.js";
import type { BackendInfo, Commands, Fault, Groundwork, Runtime, Worker } from "../protocol.js";
import { type MeasuringCpu, usableCpus } from "../runtimes/pin.js";
import { withUsersLine } from "../users-line.js";
import { TimeLimit } from "./time-limit.js";

/** Loading is not part of a case, so a short --timeout does not apply to it. */
const MIN_LOAD_SECONDS = 30;
/** After an abort, a worker gets this long to end its round and to verify each case, so that the rounds are kept. */
const GRACE_MS = 1000;

export interface Host {
  runtime: Runtime;
  /** None where the system has no way to pin a process. */
  cpu?: MeasuringCpu;
  /** Whether every round so far was confined to that CPU. Unknown before the first. */
  pinned?: boolean;
  calls?: Calls;
  timeoutSeconds: number;
  signal?: AbortSignal;
}

export const TIMED_OUT = "it timed out";

type CaseCommand = Exclude<keyof Commands, "describe">;

/** Never rejects, except when the run is aborted or the harness cannot go on. */
export type Ask = <K extends CaseCommand>(
  command: K,
  ...args: Parameters<Commands[K]>
) => Promise<ReturnType<Commands[K]> | Fault>;

export class Supervisor {
  /** How long its latest worker took to load and answer, which foretells the next one's. */
  busyMs = 0;
  private worker: Worker | undefined;
  private readonly code: CodeStore = {};
  private readonly byPrecision = new Map<Precision, Supervisor>();

  constructor(
    readonly source: BackendSource,
    readonly host: Host,
  ) {}

  /** Each precision has workers of its own. The first gets this supervisor, whose worker may be waiting already. */
  for(precision: Precision): Supervisor {
    const { byPrecision } = this;
    const own = byPrecision.get(precision) ?? (byPrecision.size > 0 ? new Supervisor(this.source, this.host) : this);
    byPrecision.set(precision, own);
    return own;
  }

  /** Starts a worker. Throws if the backend does not load. */
  async load(): Promise<BackendInfo> {
    const { runtime, cpu, timeoutSeconds, signal } = this.host;
    signal?.throwIfAborted();
    const start = performance.now();
    const worker = await runtime.launch(this.source);
    this.worker = worker;
    const usable = cpu && usableCpus(cpu.id);
    if (usable && !usable.isAll) await runtime.pin(usable.ids);
    const seconds = Math.max(MIN_LOAD_SECONDS, timeoutSeconds);
    const limit = new TimeLimit(1000 * seconds, `it was still loading after ${seconds} s`);
    const info = await this.within(limit, worker, worker.send("describe", this.code, this.source.bench)).catch(
      (error) => {
        signal?.throwIfAborted();
        const fault: Fault = { status: "failed", reason: messageOf(error), stack: String(fieldOf(error, "stack")) };
        throw new Error(withUsersLine(fault, worker.places, usersFile(this.source)).reason);
      },
    );
    this.busyMs = performance.now() - start;
    return { ...info, name: this.source.name ?? info.name, version: info.version ?? builtInVersion(this.source) };
  }

  /** Gives the way to ask about one case. All its questions share the time allowed for it. */
  beginCase(timeoutSeconds = this.host.timeoutSeconds): Ask {
    const { signal } = this.host;
    const limit = new TimeLimit(1000 * timeoutSeconds, `${TIMED_OUT} after ${timeoutSeconds} s (see --timeout)`);
    return async (command, ...args) => {
      try {
        const worker = await this.ready();
        const start = performance.now();
        const graceMs = command === "round" || command === "finish" ? GRACE_MS : 0;
        const reply = await this.within(limit, worker, worker.send(command, ...args), graceMs);
        this.busyMs += performance.now() - start;
        const outcome: { status: "ok" } | Fault = reply;
        return outcome.status === "ok" ? reply : this.placed(outcome);
      } catch (error) {
        signal?.throwIfAborted();
        if (error instanceof UsageError) throw error;
        return { status: "failed", reason: messageOf(error) };
      }
    };
  }

  /** Times an import and one call, in a process of their own on the measuring CPU. It rejects as an `Ask` does. */
  async timeFirst(trial: Trial | undefined, first: Groundwork): Promise<ReturnType<Commands["first"]>> {
    const { runtime, cpu } = this.host;
    const fresh = new Supervisor(this.source, this.host);
    fresh.worker = await runtime.launch({ ...this.source, first });
    try {
      if (cpu) await runtime.pin([cpu.id]);
      return await fresh.beginCase()("first", trial, this.source.bench);
    } finally {
      await fresh.stop();
    }
  }

  /** Adds the user's line to a fault that its present worker has reported. */
  placed(fault: Fault): Fault {
    return withUsersLine(fault, this.worker?.places ?? (() => []), usersFile(this.source));
  }

  /** Keeps the code that its worker has generated, to spare the later ones that work. */
  async keepCode(): Promise<void> {
    if (this.worker === undefined) return;
    const reply = await this.beginCase()("generated");
    if (reply.status === "ok") Object.assign(this.code, reply.code);
  }

  /** The source files that its worker has loaded so far. Asking ends the worker. */
  async loadedFiles(): Promise<string[]> {
    const worker = await this.ready();
    const limit = new TimeLimit(1000 * MIN_LOAD_SECONDS, "it did not answer");
    return this.within(limit, worker, worker.loadedFiles()).finally(() => this.stop());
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
  private async within<T>(limit: TimeLimit, worker: Worker, reply: Promise<T>, graceMs = 0): Promise<T> {
    const { signal } = this.host;
    let cancel = (): void => {};
    try {
      return await new Promise<T>((resolve, reject) => {
        const stopClock = limit.start(worker, () => reject(new Error(limit.late)));
        let grace: NodeJS.Timeout | undefined;
        const abort = (): void => {
          if (graceMs > 0) grace = setTimeout(() => reject(signal?.reason), graceMs);
          else reject(signal?.reason);
        };
        cancel = () => {
          stopClock();
          clearTimeout(grace);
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
