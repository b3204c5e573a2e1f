/** Serves the pages on the loopback interface, each under a host name of its own that cannot be guessed. */
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { type WebSocket, WebSocketServer } from "ws";
import { isFile } from "../../../paths.js";
import type { ByteRange, WorkerSource } from "../../protocol.js";
import { type Bundle, bundle } from "./page-bundle.js";

const ISOLATION = {
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Embedder-Policy": "require-corp",
  // So that the holder may frame it.
  "Cross-Origin-Resource-Policy": "cross-origin",
};

const HTML = '<!doctype html><link rel="icon" href="data:,"><script type="module" src="main.js"></script>';

interface Page {
  address: string;
  /** Settles when the page has called. */
  socket: Promise<WebSocket>;
}

export interface PageServer {
  holderPage(): Page;
  /** A page that measures this backend, and what it loads as backend.js. */
  workerPage(source: WorkerSource): Promise<Page & { backend: Bundle }>;
  /** A page gets them by fetching "numbers-" and the range's start. */
  store(numbers: Float64Array): ByteRange;
  close(): void;
}

interface Site {
  main: Bundle;
  backend?: Bundle;
  connect(socket: WebSocket): void;
}

export async function servePages(): Promise<PageServer> {
  const [holderMain, pageMain] = await Promise.all(
    ["./holder-main.js", "./page-main.js"].map((name) =>
      bundle({ file: fileURLToPath(new URL(name, import.meta.url)) }),
    ),
  );
  const sites = new Map<string | undefined, Site>();
  const backends = new Map<string, Promise<Bundle>>();
  const ranges = new Map<Float64Array, ByteRange>();
  let end = 0;

  async function content({
    headers,
    url = "",
  }: IncomingMessage): Promise<[type: string, body: string | Uint8Array] | undefined> {
    const site = sites.get(headers.host);
    if (site === undefined) return undefined;
    const name = basename(decodeURIComponent(url.split("?")[0]));
    if (name === "") return ["text/html", HTML];
    const script = name === "main.js" ? site.main : name === "backend.js" && site.backend;
    if (script) return ["text/javascript", script.code];
    const [numbers] = [...ranges].find(([, { start }]) => name === `numbers-${start}`) ?? [];
    if (numbers) return ["application/octet-stream", new Uint8Array(numbers.buffer)];
    const wasm = name.endsWith(".wasm") && site.backend?.files.map((file) => join(dirname(file), name)).find(isFile);
    return wasm ? ["application/wasm", await readFile(wasm)] : undefined;
  }

  const server = createServer(async (request, response) => {
    const found = await content(request).catch(() => undefined);
    response.writeHead(found ? 200 : 404, { ...ISOLATION, "Content-Type": found?.[0] ?? "text/plain" }).end(found?.[1]);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address() as AddressInfo;
  const sockets = new WebSocketServer({ server }).on("connection", (socket, { headers }) => {
    // Its closing says enough.
    socket.on("error", () => {});
    const site = sites.get(headers.host);
    if (site) site.connect(socket);
    else socket.terminate();
  });

  /** Browsers take every name under "localhost" for this machine, and each for another site. */
  function page(main: Bundle, backend?: Bundle): Page {
    const host = `${randomUUID()}.localhost:${port}`;
    return {
      address: `http://${host}/`,
      socket: new Promise((connect) => sites.set(host, { main, backend, connect })),
    };
  }

  return {
    holderPage: () => page(holderMain),
    async workerPage(source) {
      const key = JSON.stringify([source.file, source.operations, source.bench && true]);
      const bundled = backends.get(key) ?? bundle(source);
      backends.set(key, bundled);
      const backend = await bundled;
      return { ...page(pageMain, backend), backend };
    },
    store(numbers) {
      const range = ranges.get(numbers) ?? { start: end, length: numbers.byteLength };
      ranges.set(numbers, range);
      end = Math.max(end, range.start + range.length);
      return range;
    },
    close() {
      for (const socket of sockets.clients) socket.terminate();
      server.close();
      server.closeAllConnections();
    },
  };
}
