/** Node's hooks for `import`, which run on a thread of their own. They accept what tsx does. */
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import type { InitializeHook, LoadFnOutput, LoadHook, ResolveHook } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { MessageChannel, type MessagePort } from "node:worker_threads";
import { compile, isInstalled, isTypeScript, moduleSource, resolveAsTypeScript, resolveByPaths } from "./compile.js";

/** Asks the main thread to require a file, and to reply with the names that it exports. */
export interface NamesRequest {
  file: string;
  reply: MessagePort;
}

let main: MessagePort;

export const initialize: InitializeHook<MessagePort> = (port) => {
  main = port;
};

const fileOf = (url = ""): string | undefined => (url.startsWith("file:") ? fileURLToPath(url) : undefined);

function isInModulePackage(file: string): boolean {
  const manifest = join(dirname(file), "package.json");
  if (existsSync(manifest)) return /"type"\s*:\s*"module"/.test(readFileSync(manifest, "utf8"));
  return dirname(file) !== file && isInModulePackage(dirname(file));
}

/** What tsc and tsx would reach through `require`: there any export has a name, and "default" may be one of them. */
const asIfRequired = new Set<string>();

export const resolve: ResolveHook = async (specifier, context, next) => {
  const importer = fileOf(context.parentURL);
  if (importer === undefined || (isInstalled(importer) && !isTypeScript(importer))) return next(specifier, context);
  const mapped = resolveByPaths(specifier, importer);
  const resolved = await (async () => next(mapped ? pathToFileURL(mapped).href : specifier, context))().catch(
    (error) => {
      const file = resolveAsTypeScript(specifier, importer);
      if (file === undefined) throw error;
      return next(pathToFileURL(file).href, context);
    },
  );
  if (isTypeScript(importer) && !importer.endsWith(".mts") && !isInModulePackage(importer))
    asIfRequired.add(resolved.url);
  return resolved;
};

const asModule = (source: string): LoadFnOutput => ({ format: "module", source, shortCircuit: true });

/** A module of constants: each of `names` from the object that `value` gives. */
function constantsModule(value: string, names: string[], defaultExport = "all"): string {
  const named = names
    .filter((name) => name !== "default")
    .map((name, at) => `const v${at} = all[${JSON.stringify(name)}]; export { v${at} as ${JSON.stringify(name)} };`);
  return `import { createRequire } from "node:module";
    const all = ${value}; export default ${defaultExport}; ${named.join("\n")}`;
}

async function requiredModule(file: string, ownDefault: boolean): Promise<LoadFnOutput> {
  const { port1, port2: reply } = new MessageChannel();
  main.postMessage({ file, reply } satisfies NamesRequest, [reply]);
  const [names] = await once(port1, "message");
  if (!Array.isArray(names)) throw names;
  const value = `createRequire(import.meta.url)(${JSON.stringify(file)})`;
  return asModule(
    constantsModule(value, names, ownDefault ? 'all?.__esModule && "default" in all ? all.default : all' : "all"),
  );
}

export const load: LoadHook = async (url, context, next) => {
  const file = fileOf(url);
  if (file === undefined) return next(url, context);
  if (isTypeScript(file)) {
    const compiled = compile(file);
    const commonJs = compiled.commonJs || file.endsWith(".cts");
    return commonJs ? requiredModule(file, true) : asModule(moduleSource(file, compiled));
  }
  if (file.endsWith(".json") && context.importAttributes?.type !== "json") return requiredModule(file, false);
  const loaded = await next(url, context);
  if (loaded.format !== "commonjs") return loaded;
  if (file.endsWith(".js") && !isInstalled(file) && /^(import|export)\b/m.test(readFileSync(file, "utf8"))) {
    const compiled = compile(file);
    if (!compiled.commonJs) return asModule(readFileSync(file, "utf8"));
  }
  return asIfRequired.has(url) ? requiredModule(file, true) : loaded;
};
