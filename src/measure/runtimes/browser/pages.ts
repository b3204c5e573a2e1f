/**
 * A browser as a runtime, with no driver. It opens one page, which holds each worker in a frame. Every frame is a
 * site of its own and so gets a fresh process, and speaks to the harness over a WebSocket.
 */
import { once } from "node:events";
import { resolve } from "node:path";
import { originalPlace, placesIn } from "../../../loader/places.js";
import { isFile } from "../../../paths.js";
import { UsageError } from "../../../usage-error.js";
import { detachNumbers, type Runtime, type Worker } from "../../protocol.js";
import { Conversation } from "../conversation.js";
import { findExecutable, type Program } from "../executable.js";
import { pinProcesses } from "../pin.js";
import { type PageServer, servePages } from "./page-server.js";
import { type Launch, startBrowser } from "./process.js";

const START_SECONDS = 60;

async function workerIn(
  pages: PageServer,
  toggle: (address: string) => void,
  ended: Promise<string>,
  file: string,
  operations?: string[],
): Promise<Worker> {
  const { address, backend, socket } = await pages.workerPage(file, operations);
  const conversation = new Conversation();
  const gone = Promise.race([
    socket.then(async (line) => {
      line.on("message", (text) => conversation.hear(JSON.parse(String(text))));
      await once(line, "close");
      return "its page crashed or was closed";
    }),
    ended.then((how) => `its browser ${how}`),
  ]);
  gone.then((why) => conversation.end(why));
  toggle(address);
  return {
    send: (command, ...args) =>
      conversation.ask(() =>
        socket.then((line) => line.send(JSON.stringify(detachNumbers(command, args, pages.store)))),
      ),
    places: (stack) =>
      placesIn(stack)
        .filter((place) => place.file === `${address}backend.js`)
        .flatMap((place) => originalPlace(backend.sourceMap, place) ?? [])
        .map((place) => ({ ...place, file: resolve(decodeURIComponent(place.file)) }))
        .filter((place) => isFile(place.file)),
    loadedFiles: async () => backend.files,
    async stop() {
      await Promise.race([socket, gone]);
      toggle(address);
      await gone;
    },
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

  const late = once(AbortSignal.timeout(1000 * START_SECONDS), "abort").then(
    () => `showed no page in ${START_SECONDS} s`,
  );
  const line = await Promise.race([holder.socket, browser.ended, late]);
  if (typeof line === "string") {
    await close();
    throw new UsageError(`${command} did not start (it ${line}); ${program.howToGet}`);
  }
  return {
    name: program.names[0],
    version: browser.version() ?? "unknown",
    launch: (file, operations) => workerIn(pages, (address) => line.send(address), browser.ended, file, operations),
    pin: (cpus) => pinProcesses(browser.pagePids(), cpus),
    close,
  };
}
