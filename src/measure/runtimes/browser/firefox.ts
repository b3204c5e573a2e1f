import type { Calls } from "../../../results/calls.js";
import type { Runtime } from "../../protocol.js";
import { FIREFOX } from "../executable.js";
import { pagesIn } from "./pages.js";
import type { Launch } from "./process.js";

const NEVER_MS = 2 ** 30;

/** SpiderMonkey's counterpart of `v8Flags`: a stable time means finished code, and an idle page stays idle. */
const ENGINE = {
  // Windows's sandbox may keep `COMPILER_LIMITS` from a page, so there it compiles as usual.
  "javascript.options.ion.offthread_compilation": process.platform === "win32",
  "javascript.options.wasm_baselinejit": false,
  "javascript.options.wasm_lazy_tiering": false,
  "javascript.options.mem.gc_incremental": false,
  "javascript.options.mem.nursery.min_kb": 16_384,
  "javascript.options.mem.nursery.max_kb": 16_384,
  // Collecting in a page that waits would also throw its optimised code away.
  "javascript.options.compact_on_user_inactive": false,
  "javascript.options.gc_delay": NEVER_MS,
  "javascript.options.gc_delay.first": NEVER_MS,
  "javascript.options.gc_delay.full": NEVER_MS,
};

const MEASURING = {
  // The timer then ticks in well under a microsecond, and not in 20.
  "privacy.reduceTimerPrecision": false,
  "privacy.reduceTimerPrecision.unconditional": false,
  // Each site has a process, which starts and ends with its page and keeps its priority.
  "fission.autostart": true,
  "dom.ipc.processPrelaunch.enabled": false,
  "dom.ipc.processReuse.unusedGraceMs": 0,
  "dom.ipc.processPriorityManager.enabled": false,
  "dom.max_script_run_time": 0,
  "dom.allow_scripts_to_close_windows": true,
  "network.dns.ipv4OnlyDomains": ".localhost",
};

/** It asks nothing of the user or the network. */
const UNATTENDED = {
  "browser.shell.checkDefaultBrowser": false,
  "browser.startup.homepage_override.mstone": "ignore",
  "browser.newtabpage.enabled": false,
  "browser.newtab.preload": false,
  "browser.pagethumbnails.capturing_disabled": true,
  "browser.region.network.url": "",
  "browser.safebrowsing.malware.enabled": false,
  "browser.safebrowsing.phishing.enabled": false,
  "browser.safebrowsing.downloads.enabled": false,
  "browser.safebrowsing.blockedURIs.enabled": false,
  "app.normandy.enabled": false,
  "app.update.auto": false,
  "datareporting.policy.dataSubmissionEnabled": false,
  "datareporting.healthreport.uploadEnabled": false,
  "datareporting.usage.uploadEnabled": false,
  "dom.push.connection.enabled": false,
  "extensions.update.enabled": false,
  "extensions.systemAddon.update.enabled": false,
  "extensions.getAddons.cache.enabled": false,
  "media.gmp-manager.updateEnabled": false,
  "network.captive-portal-service.enabled": false,
  "network.connectivity-service.enabled": false,
  "services.settings.server": "data:,#remote-settings-dummy/v1",
  "termsofuse.bypassNotification": true,
};

/**
 * Compiling on the page's own thread, SpiderMonkey would never optimise a function of over 2 kB of bytecode, which then runs
 * some twenty times as slowly as for its users. These are the limits that it has otherwise.
 */
const COMPILER_LIMITS = {
  JIT_OPTION_ionMaxScriptSizeMainThread: "100000",
  JIT_OPTION_ionMaxLocalsAndArgsMainThread: "10000",
};

/** On Windows it starts through a launcher, which would end at once. */
const WAIT = process.platform === "win32" ? ["--wait-for-browser"] : [];

/** Without arguments, its engine is as its users have it. */
export function firefoxLaunch(preferences: object = {}, env: Launch["env"] = {}): Launch {
  const lines = Object.entries({ ...UNATTENDED, ...preferences }).map(
    ([name, value]) => `user_pref("${name}", ${JSON.stringify(value)});`,
  );
  return {
    args: (profile) => [...WAIT, "--headless", "--no-remote", "--profile", profile],
    files: { "user.js": lines.join("\n") },
    // Without the first, a release ignores "services.settings.server".
    env: { MOZ_REMOTE_SETTINGS_DEVTOOLS: "1", MOZ_CRASHREPORTER_DISABLE: "1", ...env },
    versionFile: "compatibility.ini",
    pageProcess: /-contentproc.*\btab\b/s,
  };
}

export const firefoxRuntime = (calls: Calls): Promise<Runtime> =>
  pagesIn(
    FIREFOX,
    calls === "first" ? firefoxLaunch(MEASURING) : firefoxLaunch({ ...MEASURING, ...ENGINE }, COMPILER_LIMITS),
  );
