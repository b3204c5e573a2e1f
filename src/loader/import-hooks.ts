/** Node's hooks for `import`, which run on a thread of their own, or from Node 26 on in this one. They accept what tsx does. */
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { createRequire, type LoadFnOutput, type LoadHook, type ResolveFnOutput, type ResolveHook } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { isHarness, isInstalled } from "../paths.js";
import { compile, isTypeScript, moduleSource, resolveAsTypeScript, resolveByPaths } from "./compile.js";
import { remembered } from "./remember.js";

const fileOf = (url = ""): string | undefined => (url.startsWith("file:") ? fileURLToPath(url) : undefined);

function isInModulePackage(file: string): boolean {
  const manifest = join(dirname(file), "package.json");
  if (existsSync(manifest)) return /"type"\s*:\s*"module"/.test(readFileSync(manifest, "utf8"));
  return dirname(file) !== file && isInModulePackage(dirname(file));
}

/** What tsc and tsx would reach through `require`: there any export has a name, and "default" may be one of them. */
const asIfRequired = new Set<string>();

/** Goes on at once with a value, and later with a promise. */
function after<T, U>(
  action: () => T | Promise<T>,
  then: (value: T) => U,
  otherwise?: (error: unknown) => U | Promise<U>,
): U | Promise<U> {
  let value: T | Promise<T>;
  try {
    value = action();
  } catch (error) {
    if (otherwise) return otherwise(error);
    throw error;
  }
  return value instanceof Promise ? value.then(then, otherwise) : then(value);
}

/** In this thread the hooks meet `require` too, which has hooks of its own. */
const isForRequire = ({ conditions = [] }: { conditions?: Iterable<string> }): boolean =>
  [...conditions].includes("require");

/** The modules that a user's code gets in the place of packages, as URLs by the package's name. */
export type StandIns = Record<string, string>;

let standIns: StandIns = {};

export function initialize(given: StandIns): void {
  standIns = given;
}

export const resolve: ResolveHook = (specifier, context, next) => {
  const importer = fileOf(context.parentURL);
  if (Object.hasOwn(standIns, specifier) && importer && !isHarness(importer) && !isForRequire(context))
    return { url: standIns[specifier], shortCircuit: true };
  if (importer === undefined || isForRequire(context) || (isInstalled(importer) && !isTypeScript(importer)))
    return next(specifier, context);
  const mapped = resolveByPaths(specifier, importer);
  const noted = (resolved: ResolveFnOutput): ResolveFnOutput => {
    if (isTypeScript(importer) && !importer.endsWith(".mts") && !isInModulePackage(importer))
      asIfRequired.add(resolved.url);
    return resolved;
  };
  const asTypeScript = (error: unknown): ReturnType<ResolveHook> => {
    const file = resolveAsTypeScript(specifier, importer);
    if (file === undefined) throw error;
    return after(() => next(pathToFileURL(file).href, context), noted);
  };
  return after(() => next(mapped ? pathToFileURL(mapped).href : specifier, context), noted, asTypeScript);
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

function namesIn(file: string): string[] {
  if (file.endsWith(".json")) return Object.keys(createRequire(import.meta.url)(file) ?? {});
  const main = fileURLToPath(new URL("./names-main.js", import.meta.url));
  const { output, stderr } = spawnSync(process.execPath, [main, file], {
    stdio: ["ignore", "ignore", "pipe", "pipe"],
    encoding: "utf8",
    timeout: 30_000,
  });
  if (output?.[3]) return JSON.parse(output[3]);
  throw Object.assign(new Error(/^\w*Error\b.*/m.exec(stderr)?.[0] ?? `${file} did not load`), { stack: stderr });
}

function requiredModule(file: string, ownDefault: boolean): LoadFnOutput {
  const names = remembered(["names", file], () => namesIn(file));
  const value = `createRequire(import.meta.url)(${JSON.stringify(file)})`;
  return asModule(
    constantsModule(value, names, ownDefault ? 'all?.__esModule && "default" in all ? all.default : all' : "all"),
  );
}

export const load: LoadHook = (url, context, next) => {
  const file = fileOf(url);
  if (file === undefined || isForRequire(context)) return next(url, context);
  if (isTypeScript(file)) {
    const compiled = compile(file);
    const commonJs = compiled.commonJs || file.endsWith(".cts");
    return commonJs ? requiredModule(file, true) : asModule(moduleSource(file, compiled));
  }
  if (file.endsWith(".json") && context.importAttributes?.type !== "json") return requiredModule(file, false);
  return after(
    () => next(url, context),
    (loaded) => (loaded.format === "commonjs" ? mended(url, file, loaded) : loaded),
  );
};

/** For a file that Node takes for CommonJS. */
function mended(url: string, file: string, loaded: LoadFnOutput): LoadFnOutput {
  if (file.endsWith(".js") && !isInstalled(file) && /^(import|export)\b/m.test(readFileSync(file, "utf8"))) {
    const compiled = compile(file);
    if (!compiled.commonJs) return asModule(readFileSync(file, "utf8"));
  }
  return asIfRequired.has(url) ? requiredModule(file, true) : loaded;
}
