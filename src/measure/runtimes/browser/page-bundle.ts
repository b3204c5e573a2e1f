/** Bundles a module, and all that it imports, for a measuring page. */
import { builtinModules } from "node:module";
import { isAbsolute, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { build, type Plugin } from "esbuild";
import { INCLUDED_NAMES, peerAt, peerModule } from "../../../backends/registry.js";
import type { WorkerSource } from "../../protocol.js";
import { benchInAPage, forBenchFiles } from "./bench-bundle.js";

const PACKAGE_ENTRY = fileURLToPath(new URL("../../../index.js", import.meta.url));

const PEER = "matmark-peer";

function baselineInAPage(file: string, operations: string[]): string {
  const sources = operations.map((each) =>
    isAbsolute(each) ? `await import(${JSON.stringify(each)})` : JSON.stringify(each),
  );
  return `import { adapt } from ${JSON.stringify(file)}; export default adapt([${sources}]);`;
}

/** What an adapter may want of the package, whose other exports need Node. Peers would be in every user's bundle. */
const PACKAGE_IN_A_PAGE = `
  import { backendIn } from "./backends/check.js";
  export { defineBackend } from "./backends/backend.js";
  export async function loadBackend(name) {
    ${INCLUDED_NAMES.map((name) => `if (name === "${name}") return backendIn(await import("./backends/${name}.js"));`).join("\n")}
    throw new Error("in a browser, loadBackend takes only a backend that comes with matmark; import " + name + " instead");
  }`;

const asInNode: Plugin = {
  name: "matmark",
  setup(plugin) {
    plugin.onResolve({ filter: /^matmark$/ }, () => ({ path: PACKAGE_ENTRY }));
    plugin.onResolve({ filter: /^file:/ }, ({ path }) => ({ path: fileURLToPath(path) }));
    plugin.onResolve({ filter: RegExp(`^${PEER}:`) }, ({ path }) => ({ path: path.split(":")[1], namespace: PEER }));
    plugin.onLoad({ filter: /./, namespace: PEER }, ({ path }) => ({ contents: peerModule(path), resolveDir: "." }));
    plugin.onLoad({ filter: /index\.js$/ }, ({ path }) =>
      path === PACKAGE_ENTRY ? { contents: PACKAGE_IN_A_PAGE } : undefined,
    );
  },
};

export interface Bundle {
  code: string;
  /** It names files from the current folder. */
  sourceMap: string;
  /** All that went into it. */
  files: string[];
}

export async function bundle({ file, operations, bench }: WorkerSource): Promise<Bundle> {
  const peer = peerAt(file);
  const contents = bench ? benchInAPage(file) : operations && baselineInAPage(file, operations);
  const { outputFiles, metafile } = await build({
    ...(contents ? { stdin: { contents, resolveDir: "." } } : { entryPoints: [peer ? `${PEER}:${peer}` : file] }),
    bundle: true,
    format: "esm",
    platform: "browser",
    // Emscripten's loaders name Node's modules in branches that a page never takes.
    external: ["node:*", ...builtinModules],
    plugins: bench ? [asInNode, forBenchFiles] : [asInNode],
    outfile: "bundle.js",
    absWorkingDir: process.cwd(),
    sourcemap: "external",
    sourcesContent: false,
    write: false,
    metafile: true,
    logLevel: "silent",
  });
  const [sourceMap, code] = outputFiles.map(({ text }) => text);
  return { code, sourceMap, files: Object.keys(metafile.inputs).map((input) => resolve(input)) };
}
