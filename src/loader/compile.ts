/**
 * TypeScript as esbuild reads it, under the nearest tsconfig.json. Each file is compiled alone and keeps its
 * address: bundling, or a wrapper around its exports, would put getters and mutable bindings into the timed call.
 */
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { BuildOptions, BuildResult } from "esbuild";
import { isInstalled } from "../paths.js";
import { remembered } from "./remember.js";

export const TYPESCRIPT_EXTENSIONS = [".ts", ".mts", ".cts", ".tsx"];

export const isTypeScript = (file: string): boolean => TYPESCRIPT_EXTENSIONS.some((end) => file.endsWith(end));

const SETTINGS = { platform: "node", write: false, metafile: true, logLevel: "silent" } as const;

/** A backend that needs no compiling never loads esbuild. */
function build(options: BuildOptions): BuildResult<typeof SETTINGS> {
  const esbuild: typeof import("esbuild") = createRequire(import.meta.url)("esbuild");
  return esbuild.buildSync({ ...options, ...SETTINGS, absWorkingDir: process.cwd() });
}

export interface CompiledFile {
  code: string;
  sourceMap: string;
  /** Whether it is written as CommonJS, with `module.exports` or `export =`. */
  commonJs: boolean;
  exports: string[];
}

/** In the module system that it is written in, unless `format` says otherwise. */
export const compile = (file: string, format?: "cjs"): CompiledFile =>
  remembered(["compile", file, format], () => compileAnew(file, format));

function compileAnew(file: string, format?: "cjs"): CompiledFile {
  const { outputFiles, metafile } = build({
    entryPoints: [file],
    outfile: `${file}.js`,
    target: "es2022",
    sourcemap: "external",
    format,
    // CommonJS's globals, as an ES module spells them, and the reverse.
    define: format
      ? { "import.meta.url": JSON.stringify(pathToFileURL(file).href) }
      : { __filename: JSON.stringify(file), __dirname: JSON.stringify(dirname(file)) },
  });
  const [sourceMap, code] = outputFiles.map(({ text }) => text);
  return {
    code,
    sourceMap,
    commonJs: Object.values(metafile.inputs)[0].format === "cjs",
    exports: Object.values(metafile.outputs).flatMap(({ exports }) => exports),
  };
}

/** Compiled alone, a file cannot know that a name it passes on is only a type. So each type is an empty export. */
function typeExports(file: string, values: string[]): string {
  const declared = readFileSync(file, "utf8").matchAll(/^export (?:declare )?(?:interface|type) +([\w$]+)/gm);
  const types = new Set([...declared].map(([, name]) => name).filter((name) => !values.includes(name)));
  return `let matmarkType; export { ${[...types].map((name) => `matmarkType as ${name}`).join(", ")} };`;
}

/** What is added shares the first line or follows the last, so that the source map's lines still hold. */
export function moduleSource(file: string, { code, exports }: CompiledFile): string {
  const needsRequire = /(?<![.\w$])require[(.]/.test(code) && !/\brequire\s*=|\bfunction require\b/.test(code);
  const start = needsRequire
    ? 'import { createRequire as matmarkRequire } from "node:module"; const require = matmarkRequire(import.meta.url); '
    : "";
  return `${start}${code.replace(/^#!/, "//")}\n${typeExports(file, exports)}`;
}

/** TypeScript's ways of naming a file: no extension, ".js" for ".ts", and tsconfig's paths. Links are not followed. */
export const resolveAsTypeScript = (specifier: string, importer: string): string | undefined =>
  remembered(["resolve", specifier, dirname(importer)], () => resolveAnew(specifier, importer));

function resolveAnew(specifier: string, importer: string): string | undefined {
  const extensions = [...TYPESCRIPT_EXTENSIONS, ".js", ".mjs", ".cjs", ".json"];
  try {
    const { metafile } = build({
      stdin: { contents: `import ${JSON.stringify(specifier)};`, resolveDir: dirname(importer) },
      bundle: true,
      preserveSymlinks: true,
      loader: Object.fromEntries(extensions.map((extension) => [extension, "empty"])),
    });
    const [{ path, external }] = metafile.inputs["<stdin>"].imports;
    return external ? undefined : resolve(path);
  } catch {
    return undefined;
  }
}

/** The user's own file that tsconfig's paths give for a package's name. They come before what is installed. */
export function resolveByPaths(specifier: string, importer: string): string | undefined {
  if (!isTypeScript(importer) || /^([./]|\w+:)/.test(specifier)) return undefined;
  const file = resolveAsTypeScript(specifier, importer);
  return file === undefined || isInstalled(file) ? undefined : file;
}
