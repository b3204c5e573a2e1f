import type { Calls } from "../../results/calls.js";
import { unknownName } from "../../usage-error.js";
import type { Runtime } from "../protocol.js";
import { bunRuntime, nodeRuntime } from "./child-process.js";

const RUNTIMES: Record<string, (calls: Calls, signal?: AbortSignal) => Runtime | Promise<Runtime>> = {
  node: nodeRuntime,
  bun: bunRuntime,
  chromium: async (calls) => (await import("./browser/chromium.js")).chromiumRuntime(calls),
  firefox: async (calls) => (await import("./browser/firefox.js")).firefoxRuntime(calls),
  native: async (calls, signal) => (await import("./native.js")).nativeRuntime(calls, signal),
};

/** For first calls, an engine keeps the settings that its users have. */
export async function openRuntime(name: string, calls: Calls = "independent", signal?: AbortSignal): Promise<Runtime> {
  if (!Object.hasOwn(RUNTIMES, name)) throw unknownName("runtime", name, Object.keys(RUNTIMES));
  return RUNTIMES[name](calls, signal);
}
