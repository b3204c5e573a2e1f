/** Serves each backend's page on the loopback interface, under a path that cannot be guessed. */
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { isFile } from "../../paths.js";
import type { ByteRange } from "../protocol.js";
import { type Bundle, bundle } from "./page-bundle.js";

const ISOLATION = { "Cross-Origin-Opener-Policy": "same-origin", "Cross-Origin-Embedder-Policy": "require-corp" };

export interface PageServer {
  /** The address of the page that measures this backend, and what it loads as backend.js. */
  pageFor(file: string, operations?: string[]): Promise<{ address: string; backend: Bundle }>;
  /** A page gets them by fetching "numbers-" and the range's start. */
  store(numbers: Float64Array): ByteRange;
  close(): void;
}

export async function servePages(): Promise<PageServer> {
  const main = await bundle(fileURLToPath(new URL("./page-main.js", import.meta.url)));
  const sites = new Map<string, { token: string; backend: Promise<Bundle> }>();
  const ranges = new Map<Float64Array, ByteRange>();
  let end = 0;

  async function content(url: string): Promise<[type: string, body: string | Uint8Array] | undefined> {
    const [, token, ...rest] = url.split("?")[0].split("/");
    const backend = await [...sites.values()].find((site) => site.token === token)?.backend;
    if (backend === undefined) return undefined;
    const name = basename(decodeURIComponent(rest.join("/")));
    if (name === "")
      return [
        "text/html",
        '<!doctype html><link rel="icon" href="data:,"><script type="module" src="main.js"></script>',
      ];
    if (name === "main.js" || name === "backend.js")
      return ["text/javascript", name === "main.js" ? main.code : backend.code];
    const [numbers] = [...ranges].find(([, { start }]) => name === `numbers-${start}`) ?? [];
    if (numbers) return ["application/octet-stream", new Uint8Array(numbers.buffer)];
    const wasm = name.endsWith(".wasm")
      ? backend.files.map((file) => join(dirname(file), name)).find(isFile)
      : undefined;
    return wasm === undefined ? undefined : ["application/wasm", await readFile(wasm)];
  }

  const server = createServer(async (request, response) => {
    const found = await content(request.url ?? "").catch(() => undefined);
    response.writeHead(found ? 200 : 404, { ...ISOLATION, "Content-Type": found?.[0] ?? "text/plain" }).end(found?.[1]);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address() as AddressInfo;
  return {
    async pageFor(file, operations) {
      const site = sites.get(file) ?? { token: randomUUID(), backend: bundle(file, operations) };
      sites.set(file, site);
      return { address: `http://127.0.0.1:${port}/${site.token}/`, backend: await site.backend };
    },
    store(numbers) {
      const range = ranges.get(numbers) ?? { start: end, length: numbers.byteLength };
      ranges.set(numbers, range);
      end = Math.max(end, range.start + range.length);
      return range;
    },
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}
