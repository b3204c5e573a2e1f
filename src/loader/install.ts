/** Teaches this process to load TypeScript, and to find files and import JSON as TypeScript does. */
import Module, { createRequire } from "node:module";
import { isInstalled } from "../paths.js";
import {
  compile,
  isTypeScript,
  moduleSource,
  resolveAsTypeScript,
  resolveByPaths,
  TYPESCRIPT_EXTENSIONS,
} from "./compile.js";
import { initialize, load, resolve, type StandIns } from "./import-hooks.js";

declare const Bun: {
  plugin(plugin: {
    name: string;
    setup(builder: {
      onLoad(where: { filter: RegExp }, load: (args: { path: string }) => object): void;
      module(name: string, load: () => object): void;
    }): void;
  }): void;
};

const require = createRequire(import.meta.url);

/** esbuild exports through getters. A function needs none, and a timed call would go through it. */
function withoutGetters(exports: Record<string, unknown>): object {
  const properties = Object.getOwnPropertyDescriptors(exports);
  for (const name of Object.keys(exports)) {
    try {
      if (typeof exports[name] === "function") properties[name] = { value: exports[name], enumerable: true };
    } catch {
      // It comes from a module that is still loading.
    }
  }
  return Object.defineProperties({}, properties);
}

/** Node 20 has no public hooks for `require`. These members are what every such loader uses. */
type CommonJsModule = Module & { _compile(code: string, file: string, format: string): void };
type CommonJsLoader = typeof Module & {
  _resolveFilename(specifier: string, parent?: { filename?: string }, ...rest: unknown[]): string;
  _load(specifier: string, ...rest: unknown[]): unknown;
};

export function hookRequire(): void {
  for (const extension of TYPESCRIPT_EXTENSIONS) {
    require.extensions[extension] ??= (module, file) => {
      const { code, commonJs } = compile(file, "cjs");
      (module as CommonJsModule)._compile(code, file, "commonjs");
      if (!commonJs) module.exports = withoutGetters(module.exports);
    };
  }
  const loader = Module as CommonJsLoader;
  const resolveFilename = loader._resolveFilename;
  loader._resolveFilename = (specifier, parent, ...rest) => {
    const next = (name: string): string => resolveFilename.call(Module, name, parent, ...rest);
    const importer = parent?.filename;
    if (!importer || (isInstalled(importer) && !isTypeScript(importer))) return next(specifier);
    try {
      return next(resolveByPaths(specifier, importer) ?? specifier);
    } catch (error) {
      const file = resolveAsTypeScript(specifier, importer);
      if (file === undefined) throw error;
      return next(file);
    }
  };
}

/** Bun finds the files itself, but its compiler passes over some of tsconfig's options. */
function hookBun(): void {
  Bun.plugin({
    name: "matmark",
    setup: (builder) =>
      builder.onLoad({ filter: /\.m?tsx?$/ }, ({ path }) => {
        const compiled = compile(path);
        const required = `const module = { exports: {} }, { exports } = module; ${compiled.code}\nexport default module.exports;`;
        return { contents: compiled.commonJs ? required : moduleSource(path, compiled), loader: "js" };
      }),
  });
}

let installed = false;

export function installTypeScript(entry: string, standIns: StandIns = {}): void {
  if (installed) return;
  if ("bun" in process.versions) {
    hookBun();
  } else if (Number.parseInt(process.versions.node, 10) >= 26 && "registerHooks" in Module) {
    // Here `register` is deprecated. Its successor came earlier, but was not yet stable.
    hookRequire();
    initialize(standIns);
    (Module.registerHooks as CallableFunction)({ resolve, load });
  } else if (typeof Module.register === "function") {
    hookRequire();
    Module.register("./import-hooks.js", import.meta.url, { data: standIns });
  } else {
    if (isTypeScript(entry) || Object.keys(standIns).length > 0) throw new Error("this file needs Node 20.6 or later");
    return;
  }
  installed = true;
}

/** As `installTypeScript`, and gives these modules to whatever imports or requires the packages of their names. */
export async function installStandIns(entry: string, standIns: StandIns): Promise<void> {
  const modules = new Map<string, object>();
  for (const [name, url] of Object.entries(standIns)) modules.set(name, await import(url));
  installTypeScript(entry, standIns);
  if ("bun" in process.versions) {
    Bun.plugin({
      name: "matmark's stand-ins",
      setup(builder) {
        for (const [name, module] of modules)
          builder.module(name, () => ({ exports: { ...module }, loader: "object" }));
      },
    });
    return;
  }
  const loader = Module as CommonJsLoader;
  const loadModule = loader._load;
  loader._load = (specifier, ...rest) => modules.get(specifier) ?? loadModule.call(Module, specifier, ...rest);
}
