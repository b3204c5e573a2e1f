import { unknownName } from "../../usage-error.js";
import type { Runtime } from "../protocol.js";
import { bunRuntime, nodeRuntime } from "./child-process.js";

const RUNTIMES: Record<string, (signal?: AbortSignal) => Runtime | Promise<Runtime>> = {
  node: nodeRuntime,
  bun: bunRuntime,
  chromium: async () => (await import("./browser/chromium.js")).chromiumRuntime(),
  firefox: async () => (await import("./browser/firefox.js")).firefoxRuntime(),
  native: async (signal) => (await import("./native.js")).nativeRuntime(signal),
};

export async function openRuntime(name: string, signal?: AbortSignal): Promise<Runtime> {
  if (!Object.hasOwn(RUNTIMES, name)) throw unknownName("runtime", name, Object.keys(RUNTIMES));
  return RUNTIMES[name](signal);
}
