/** The native runtime. The harness builds each case as an addon, and a process of Node runs it. */

import { setMaxListeners } from "node:events";
import { builtIn } from "../../backends/catalogue.js";
import { usersCompiler } from "../../backends/native/compiler.js";
import { checkInstalled, nativeLibrary } from "../../backends/native/libraries.js";
import { type BackendSource, NATIVE } from "../../backends/registry.js";
import type { Trial } from "../../benchmarks/trial.js";
import type { Calls } from "../../results/calls.js";
import { CaseFault, faultOf } from "../fault.js";
import { Builder } from "../native/builder.js";
import { FusedBackend } from "../native/fused-backend.js";
import { HeaderBackend } from "../native/header-backend.js";
import type { BuiltCase, NativeBackend, NativeTrial } from "../native/native-backend.js";
import type { Answering, Fault, Runtime, Worker } from "../protocol.js";
import { nodeRuntime } from "./child-process.js";

interface Building {
  backend: NativeBackend;
  cases: Map<Trial, Promise<BuiltCase | Fault>>;
}

function asFault(error: unknown): Fault {
  if (error instanceof CaseFault) return faultOf(error);
  throw error;
}

/** `signal` ends the builds that are under way. */
export function nativeRuntime(calls: Calls, signal?: AbortSignal): Runtime {
  const [compiler, closing] = [usersCompiler(), new AbortController()];
  const abort = (): void => closing.abort(signal?.reason);
  setMaxListeners(0, closing.signal);
  signal?.addEventListener("abort", abort);
  const [node, forFormulas] = [nodeRuntime(calls), new Builder(compiler, { folder: process.cwd() }, closing.signal)];
  const backends = new Map<string, Building>();

  function newBackend({ given, file, folder = process.cwd(), builtIn: isBuiltIn }: BackendSource): NativeBackend {
    if (isBuiltIn && builtIn(given)?.compiles) return new FusedBackend(forFormulas, file);
    const library = isBuiltIn ? nativeLibrary(given) : undefined;
    if (library) checkInstalled(given);
    return new HeaderBackend(
      new Builder(compiler, { header: file, folder, links: library?.links }, closing.signal),
      file,
      library?.variants,
    );
  }

  function entryOf(source: BackendSource): Building {
    const key = `${source.folder} ${source.file}`;
    const entry = backends.get(key) ?? { backend: newBackend(source), cases: new Map() };
    backends.set(key, entry);
    return entry;
  }

  function build(source: BackendSource, trial: Trial): Promise<BuiltCase | Fault> {
    const { backend, cases } = entryOf(source);
    const building = cases.get(trial) ?? backend.build(trial, calls).catch(asFault);
    cases.set(trial, building);
    return building;
  }

  async function launch(source: BackendSource): Promise<Worker> {
    const { backend } = entryOf(source);
    const [info, worker] = [await backend.describe(), await node.launch({ ...source, isNative: true })];
    async function whenBuilt<T>(
      trial: Trial | undefined,
      ask: (ready?: NativeTrial) => Promise<T>,
    ): Promise<T | Fault> {
      const built = trial && (await build(source, trial));
      return built && "status" in built ? built : ask(trial && { ...trial, built });
    }
    const own: Partial<Answering> = {
      describe: () => info,
      generated: () => ({ status: "ok", code: {} }),
      open: (trial, id) => whenBuilt(trial, (ready) => worker.send("open", ready, id)),
      first: (trial) => whenBuilt(trial, (ready) => worker.send("first", ready)),
    };
    return {
      ...worker,
      async send(command, ...args) {
        const answer = own[command];
        return answer ? Reflect.apply(answer, own, args) : worker.send(command, ...args);
      },
      loadedFiles: () => backend.files().catch(() => []),
    };
  }

  return {
    name: NATIVE,
    version: compiler.name,
    environment: { compiler: compiler.banner, compilerFlags: compiler.flags.join(" ") },
    launch,
    build,
    supports: (source, graph, precision) =>
      entryOf(source)
        .backend.manner(graph, precision)
        .then((manner) => ({ status: "ok", manner }) as const, asFault),
    pin: node.pin,
    close() {
      signal?.removeEventListener("abort", abort);
      abort();
      return node.close();
    },
  };
}
