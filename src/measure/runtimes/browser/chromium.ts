import type { Calls } from "../../../results/calls.js";
import { messageOf } from "../../../usage-error.js";
import type { Runtime } from "../../protocol.js";
import { v8Flags } from "../child-process.js";
import { CHROMIUM } from "../executable.js";
import { pagesIn } from "./pages.js";
import type { Launch } from "./process.js";

const FLAGS = [
  "--headless",
  "--disable-gpu",
  "--enable-precise-memory-info",
  "--site-per-process",
  "--host-resolver-rules=MAP *.localhost 127.0.0.1",
  // A container's /dev/shm is small.
  "--disable-dev-shm-usage",
  // Pages that nobody looks at keep their priority, and none is started or ended during another's round.
  "--disable-renderer-backgrounding",
  "--disable-features=SpareRendererForSitePerProcess,SubframeShutdownDelay,SubframeProcessReuse,OptimizationHints,MediaRouter,Translate,WebUIOmniboxPopup,WebUIOmniboxAimPopup",
  // It asks nothing of the user or the network.
  "--no-first-run",
  "--password-store=basic",
  "--use-mock-keychain",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-component-extensions-with-background-pages",
  "--disable-default-apps",
  "--disable-extensions",
  "--disable-field-trial-config",
  "--disable-breakpad",
  "--disable-sync",
  "--disable-quic",
];

const launch = (...more: string[]): Launch => ({
  args: (profile) => [...FLAGS, ...more, `--user-data-dir=${profile}`],
  versionFile: "Last Version",
  pageProcess: /--type=renderer/,
  strayLink: "SingletonSocket",
});

/** It refuses to start where it cannot have its sandbox: as root, and in most containers. */
export function chromiumRuntime(calls: Calls): Promise<Runtime> {
  // A browser keeps itself up to date.
  const engine = calls === "first" ? [] : [`--js-flags=${v8Flags(Number.POSITIVE_INFINITY).join(" ")}`];
  const unsandboxed = (): Promise<Runtime> => pagesIn(CHROMIUM, launch(...engine, "--no-sandbox"));
  if (process.platform === "linux" && process.getuid?.() === 0) return unsandboxed();
  return pagesIn(CHROMIUM, launch(...engine)).catch((error) => {
    if (!/sandbox|namespace/i.test(messageOf(error))) throw error;
    return unsandboxed();
  });
}
