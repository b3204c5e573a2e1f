/**
 * Node's module hooks for TypeScript backends. Each file has its types removed and stays an ES module at its own
 * address: bundling or a CommonJS shim would put getters and mutable bindings into the timed call.
 */
import { readFile } from "node:fs/promises";
import type { LoadHook, ResolveHook } from "node:module";
import { dirname } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { build, type Plugin, transform } from "esbuild";

const isTypeScript = (url: string): boolean => url.startsWith("file:") && /\.m?ts$/.test(new URL(url).pathname);

/** TypeScript's ways of naming a file (no extension, ".js" for ".ts", tsconfig paths), as esbuild knows them. */
async function resolveAsTypeScript(specifier: string, importer: string): Promise<string | undefined> {
  let path = "";
  const probe: Plugin = {
    name: "probe",
    setup: (plugin) =>
      plugin.onStart(async () => {
        ({ path } = await plugin.resolve(specifier, {
          kind: "import-statement",
          importer,
          resolveDir: dirname(importer),
        }));
      }),
  };
  await build({ stdin: { contents: "" }, bundle: true, platform: "node", write: false, plugins: [probe] });
  return path === "" ? undefined : pathToFileURL(path).href;
}

export const resolve: ResolveHook = async (specifier, context, next) => {
  try {
    return await next(specifier, context);
  } catch (error) {
    const { parentURL = "" } = context;
    const url = isTypeScript(parentURL) ? await resolveAsTypeScript(specifier, fileURLToPath(parentURL)) : undefined;
    if (url === undefined) throw error;
    return next(url, context);
  }
};

export const load: LoadHook = async (url, context, next) => {
  if (!isTypeScript(url)) return next(url, context);
  const sourcefile = fileURLToPath(url);
  const { code } = await transform(await readFile(sourcefile), { loader: "ts", target: "es2022", sourcefile });
  return { format: "module", source: code, shortCircuit: true };
};
