/** Chromium: each worker is a fresh page in a context, and so a renderer process, of its own. */
import { resolve } from "node:path";
import { originalPlace, placesIn } from "../../loader/places.js";
import { isFile } from "../../paths.js";
import { messageOf } from "../../usage-error.js";
import { detachNumbers, type Runtime, type Worker } from "../protocol.js";
import { launchBrowser } from "./browser.js";
import { v8Flags } from "./child-process.js";
import { servePages } from "./page-server.js";
import { pinProcesses } from "./pin.js";

declare const matmark: (request: string) => Promise<string>;

export async function chromiumRuntime(): Promise<Runtime> {
  // A browser keeps itself up to date.
  const browser = await launchBrowser([
    `--js-flags=${v8Flags(Number.POSITIVE_INFINITY).join(" ")}`,
    "--enable-precise-memory-info",
  ]);
  const pages = await servePages();
  const devtools = await browser.newBrowserCDPSession();

  async function pin(cpus: number[]): Promise<boolean> {
    const { processInfo } = await devtools.send("SystemInfo.getProcessInfo");
    return pinProcesses(
      processInfo.flatMap(({ type, id }) => (type === "renderer" ? id : [])),
      cpus,
    );
  }

  async function launch(file: string, operations?: string[]): Promise<Worker> {
    const { address, backend } = await pages.pageFor(file, operations);
    const context = await browser.newContext();
    const page = await context.newPage();
    const loaded = page.goto(address, { timeout: 0 });
    loaded.catch(() => {});
    return {
      async send(command, ...args) {
        try {
          await loaded;
          const request = detachNumbers(command, args, pages.store);
          return JSON.parse(await page.evaluate((text) => matmark(text), JSON.stringify(request)));
        } catch (error) {
          const stack = messageOf(error);
          throw Object.assign(new Error(stack.split("\n")[0].replace(/^page\.\w+: (Error: )?/, "")), { stack });
        }
      },
      places: (stack) =>
        placesIn(stack)
          .filter((place) => place.file === `${address}backend.js`)
          .flatMap((place) => originalPlace(backend.sourceMap, place) ?? [])
          .map((place) => ({ ...place, file: resolve(decodeURIComponent(place.file)) }))
          .filter((place) => isFile(place.file)),
      loadedFiles: async () => backend.files,
      stop: () => context.close().catch(() => {}),
    };
  }

  return {
    name: "chromium",
    version: browser.version(),
    launch,
    pin,
    async close() {
      pages.close();
      await browser.close();
    },
  };
}
