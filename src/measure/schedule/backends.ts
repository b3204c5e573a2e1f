/** Opens the runtime and loads the backends, and closes both again. */
import { setMaxListeners } from "node:events";
import type { BackendSource } from "../../backends/registry.js";
import { clearAtExit } from "../../leftovers.js";
import { messageOf, UsageError } from "../../usage-error.js";
import type { Options } from "../options.js";
import type { BackendInfo, Runtime } from "../protocol.js";
import { openRuntime } from "../runtimes/open.js";
import { claimCpu } from "../runtimes/pin.js";
import { type Host, Supervisor } from "./supervisor.js";

export interface LoadedBackend extends BackendInfo {
  supervisor: Supervisor;
}

/** Two backends of one name, such as two versions of a library, get distinct names. */
export function withDistinctNames<E extends LoadedBackend>(backends: E[]): E[] {
  return backends.map((backend) => {
    const namesakes = backends.filter(({ name }) => name === backend.name);
    if (namesakes.length === 1 || backend.supervisor.source.builtIn) return backend;
    const ownVersion = backend.version && namesakes.filter(({ version }) => version === backend.version).length === 1;
    return {
      ...backend,
      name: ownVersion ? `${backend.name}@${backend.version}` : `${backend.name} (${backend.supervisor.source.given})`,
    };
  });
}

/** What the user should hear of before they trust these backends' figures. */
export function warningsAbout(backends: LoadedBackend[], runtime: Runtime): string[] {
  const own = backends.flatMap(({ name, nearMisses = [] }) => nearMisses.map((miss) => `Backend "${name}": ${miss}`));
  return [...own, ...(runtime.warnings ?? [])];
}

/** The loaded backend, or why it did not load. */
export function tryLoading(supervisor: Supervisor): Promise<LoadedBackend | string> {
  return supervisor.load().then(
    (info) => ({ ...info, supervisor }),
    (error) => `backend "${supervisor.source.given}" did not load: ${messageOf(error).replace(/\s*\n\s*/g, " ")}`,
  );
}

export type Supervise = (source: BackendSource) => Supervisor;

type Hosting = Pick<Options, "runtime" | "timeout" | "signal"> & Pick<Host, "calls">;

/** Leaves no worker running, however `action` ends. */
export async function withSupervisors<T>(
  { runtime: name, timeout, calls, signal }: Hosting,
  action: (supervise: Supervise, host: Host) => Promise<T>,
): Promise<T> {
  // Before any process of this run is there to look busy.
  const cpu = await claimCpu();
  const runtime = await openRuntime(name, calls, signal).catch((error) => {
    cpu?.release();
    throw error;
  });
  // Every supervisor listens, and Node warns of more than ten on the caller's own signal.
  const relay = new AbortController();
  const abort = (): void => relay.abort(signal?.reason);
  setMaxListeners(0, relay.signal);
  signal?.addEventListener("abort", abort);
  if (signal?.aborted) abort();
  // One process then watches over the workers of all sweeps.
  const forget = clearAtExit({});
  const supervisors: Supervisor[] = [];
  const host: Host = { runtime, cpu, calls, timeoutSeconds: timeout, signal: relay.signal };
  const supervise = (source: BackendSource): Supervisor => {
    supervisors.push(new Supervisor(source, host));
    return supervisors[supervisors.length - 1];
  };
  try {
    return await action(supervise, host);
  } finally {
    signal?.removeEventListener("abort", abort);
    await Promise.all(supervisors.map((supervisor) => supervisor.stop()));
    cpu?.release();
    await runtime.close();
    forget();
  }
}

export function withBackends<T>(
  sources: BackendSource[],
  hosting: Hosting & { meanwhile?(): Promise<void> },
  action: (backends: LoadedBackend[], host: Host, supervise: Supervise) => Promise<T>,
): Promise<T> {
  return withSupervisors(hosting, async (supervise, host) => {
    const [loads] = await Promise.all([Promise.all(sources.map(supervise).map(tryLoading)), hosting.meanwhile?.()]);
    hosting.signal?.throwIfAborted();
    const backends = loads.map((load) => {
      if (typeof load === "string") throw new UsageError(load);
      return load;
    });
    return action(withDistinctNames(backends), host, supervise);
  });
}
