/** Bundles a module, and all that it imports, for a measuring page. */
import { builtinModules } from "node:module";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { build, type Plugin } from "esbuild";
import { BUILT_IN_NAMES } from "../../backends/registry.js";

const PACKAGE_ENTRY = fileURLToPath(new URL("../../index.js", import.meta.url));

/** What an adapter may want of the package, whose other exports need Node. */
const PACKAGE_IN_A_PAGE = `
  export { defineBackend } from "./backends/backend.js";
  export async function loadBackend(name) {
    ${BUILT_IN_NAMES.map((name) => `if (name === "${name}") return (await import("./backends/${name}.js")).default;`).join("\n")}
    throw new Error("in a browser, loadBackend takes only a built-in name; import " + name + " instead");
  }`;

const asInNode: Plugin = {
  name: "matmark",
  setup(plugin) {
    plugin.onResolve({ filter: /^matmark$/ }, () => ({ path: PACKAGE_ENTRY }));
    plugin.onResolve({ filter: /^file:/ }, ({ path }) => ({ path: fileURLToPath(path) }));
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

export async function bundle(file: string): Promise<Bundle> {
  const { outputFiles, metafile } = await build({
    entryPoints: [file],
    bundle: true,
    format: "esm",
    platform: "browser",
    // Emscripten's loaders name Node's modules in branches that a page never takes.
    external: ["node:*", ...builtinModules],
    plugins: [asInNode],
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
