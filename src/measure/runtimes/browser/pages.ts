/**
 * A browser as a runtime, with no driver. It opens one page, which holds each worker in a frame. Every frame is a
 * site of its own and so gets a fresh process, and speaks to the harness over a WebSocket.
 */
import { resolve } from "node:path";
import { setTimeout } from "node:timers/promises";
import { originalPlace, placesIn } from "../../../loader/places.js";
import { isFile } from "../../../paths.js";
import { UsageError } from "../../../usage-error.js";
import { detachNumbers, type Runtime, type Worker } from "../../protocol.js";
import { Conversation } from "../conversation.js";
import { waitedMs } from "../cpus.js";
import { findExecutable, type Program } from "../executable.js";
import { pinProcesses } from "../pin.js";
import type { FrameOrder } from "./holder-main.js";
import { type PageServer, servePages } from "./page-server.js";
import { type BrowserProcess, type Launch, startBrowser } from "./process.js";

/** For a browser to start, or a page to end. */
const PATIENCE_SECONDS = 60;

const late = (): Promise<undefined> => setTimeout(1000 * PATIENCE_SECONDS, undefined, { ref: false });

function launcherIn(browser: BrowserProcess, pages: PageServer, order: (order: FrameOrder) => void): Runtime["launch"] {
  return async (source): Promise<Worker> => {
    const { address, backend, socket } = await pages.workerPage(source);
    const conversation = new Conversation();
    const gone = new Promise<string>((end) => {
      browser.ended.then((how) => end(`its browser ${how}`));
      socket.then((line) => {
        line.on("message", (text) => conversation.hear(JSON.parse(String(text))));
        line.on("close", () => end("its page crashed or was closed"));
      });
    });
    gone.then((why) => conversation.end(why));
    order({ open: address });
    return {
      send: (command, ...args) =>
        conversation.ask(async () => (await socket).send(JSON.stringify(detachNumbers(command, args, pages.store)))),
      places: (stack) =>
        placesIn(stack)
          .filter((place) => place.file === `${address}backend.js`)
          .flatMap((place) => originalPlace(backend.sourceMap, place) ?? [])
          .map((place) => ({ ...place, file: resolve(decodeURIComponent(place.file)) }))
          .filter((place) => isFile(place.file)),
      loadedFiles: async () => backend.files,
      // Which process is this page's is not known.
      waitedMs: () => Math.max(0, ...browser.pagePids().map(waitedMs)),
      async stop() {
        // Only its socket tells when it is gone.
        socket.then(() => order({ close: address }));
        // One that went on running would slow the others' rounds, so they had better fail.
        if (!(await Promise.race([gone, late()]))) await browser.stop();
      },
    };
  };
}

export async function pagesIn(program: Program, launch: Launch): Promise<Runtime> {
  const command = findExecutable(program);
  const pages = await servePages();
  const holder = pages.holderPage();
  const browser = startBrowser(command, launch, holder.address);
  async function close(): Promise<void> {
    pages.close();
    await browser.stop();
  }

  const line = await Promise.race([holder.socket, browser.ended, late()]);
  if (typeof line !== "object") {
    await close();
    const cause = line ?? `showed no page in ${PATIENCE_SECONDS} s, and ${await browser.ended}`;
    throw new UsageError(`${command} did not start (it ${cause}); mend that, or set ${program.setting} to another`);
  }
  return {
    name: program.names[0],
    version: browser.version() ?? "unknown",
    launch: launcherIn(browser, pages, (order) => line.send(JSON.stringify(order))),
    pin: (cpus) => pinProcesses(browser.pagePids(), cpus),
    close,
  };
}
