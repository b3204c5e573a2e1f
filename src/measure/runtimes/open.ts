import { unknownName } from "../../usage-error.js";
import type { Runtime } from "../protocol.js";
import { bunRuntime, nodeRuntime } from "./child-process.js";

const RUNTIMES: Record<string, () => Runtime | Promise<Runtime>> = {
  node: nodeRuntime,
  bun: bunRuntime,
  chromium: async () => (await import("./browser/chromium.js")).chromiumRuntime(),
  firefox: async () => (await import("./browser/firefox.js")).firefoxRuntime(),
};

export async function openRuntime(name: string): Promise<Runtime> {
  if (!Object.hasOwn(RUNTIMES, name)) throw unknownName("runtime", name, Object.keys(RUNTIMES));
  return RUNTIMES[name]();
}
