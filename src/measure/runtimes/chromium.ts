/** Chromium: each worker is a fresh page in a context, and so a renderer process, of its own. */
import { messageOf } from "../../usage-error.js";
import type { Runtime, Worker } from "../protocol.js";
import { launchBrowser } from "./browser.js";
import { V8_FLAGS } from "./child-process.js";
import { servePages } from "./page-server.js";
import { pinProcess } from "./pin.js";

declare const matmark: (request: string) => Promise<string>;

export async function chromiumRuntime(): Promise<Runtime> {
  const browser = await launchBrowser([`--js-flags=${V8_FLAGS.join(" ")}`]);
  const pages = await servePages();
  const devtools = await browser.newBrowserCDPSession();
  const pinned = new Map<number, Promise<boolean>>();

  /** The protocol does not say which renderer is a page's, so every new one is pinned. */
  async function pinRenderers(): Promise<boolean> {
    const { processInfo } = await devtools.send("SystemInfo.getProcessInfo");
    const fresh = processInfo.filter(({ type, id }) => type === "renderer" && !pinned.has(id));
    for (const { id } of fresh) pinned.set(id, pinProcess(id));
    // A renderer may end before it is pinned, so one success shows that the system allows it.
    return (await Promise.all(pinned.values())).includes(true);
  }

  async function launch(file: string): Promise<Worker> {
    const address = await pages.pageFor(file);
    const context = await browser.newContext();
    const page = await context.newPage();
    const loaded = page.goto(address, { timeout: 0 });
    loaded.catch(() => {});
    return {
      async send(command, ...args) {
        try {
          await loaded;
          return JSON.parse(await page.evaluate((request) => matmark(request), JSON.stringify({ command, args })));
        } catch (error) {
          throw new Error(
            messageOf(error)
              .split("\n")[0]
              .replace(/^page\.\w+: (Error: )?/, ""),
          );
        }
      },
      pin: pinRenderers,
      stop: () => context.close().catch(() => {}),
    };
  }

  return {
    name: "chromium",
    version: browser.version(),
    launch,
    async close() {
      pages.close();
      await browser.close();
    },
  };
}
