/** What bundling a bench file for a page needs besides. Most are written for Node, but need little of it. */
import { isBuiltin } from "node:module";
import { fileURLToPath } from "node:url";
import type { Plugin } from "esbuild";
import { isHarness, isInstalled } from "../../../paths.js";

const own = (path: string): string => fileURLToPath(new URL(`${path}.js`, import.meta.url));

/** The file is loaded only when the harness says which task it wants. */
export const benchInAPage = (file: string): string => `
  import { benchSession } from ${JSON.stringify(own("../../bench/session"))};
  import { pageStage } from ${JSON.stringify(own("./page-stage"))};
  export const matmarkSession = (now, engine) => benchSession(pageStage(() => import(${JSON.stringify(file)})), now, engine);`;

/** Any name can be imported from it. Saving a result or asserting does nothing, and the rest throws when it is called. */
const missingModule = (name: string): string => `
  const isHarmless = (member) => /assert/.test(${JSON.stringify(name)}) || /^(write|append|mkdir)/.test(member);
  const missing = (member) => function () {
    if (!isHarmless(member)) throw new Error(${JSON.stringify(name)} + "'s " + member + " is not there in a browser");
  };
  const known = { performance, process: globalThis.process, __esModule: undefined, then: undefined };
  const members = new Proxy({}, { get: (_, key) => (key in known ? known[key] : missing(String(key))) });
  module.exports = ${/process$/.test(name) ? "known.process" : 'Object.setPrototypeOf(missing("default"), members)'};`;

export const forBenchFiles: Plugin = {
  name: "matmark's bench files",
  setup(plugin) {
    plugin.onResolve({ filter: /^[^./]/ }, ({ path, importer }) => {
      if (isHarness(importer)) return undefined;
      if (path === "tinybench" || path === "vitest") return { path: own(`../../bench/${path}`) };
      return isBuiltin(path) && !isInstalled(importer) ? { path, namespace: "missing" } : undefined;
    });
    plugin.onLoad({ filter: /./, namespace: "missing" }, ({ path }) => ({ contents: missingModule(path) }));
  },
};
