/** Generates the kernel, compiles the source to dist/ and bundles the report's script. */
import { execFileSync } from "node:child_process";
import { chmod, cp, rm } from "node:fs/promises";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { type BuildOptions, build } from "esbuild";
import { glob } from "tinyglobby";
import { generateKernel } from "./kernel/generate.js";
import { SHAPES } from "./kernel/shapes.js";

const tsc = join(dirname(createRequire(import.meta.url).resolve("typescript/package.json")), "bin", "tsc");

await rm("dist", { recursive: true, force: true });
await generateKernel(SHAPES, "src/kernel/generated");
execFileSync(process.execPath, [tsc, "--project", "tsconfig.build.json"], { stdio: "inherit" });

for (const header of await glob("**/*.hpp", { cwd: "src" })) await cp(join("src", header), join("dist", header));

const minify = (file: string, options: BuildOptions = {}): Promise<unknown> =>
  build({ entryPoints: [file], outfile: file, allowOverwrite: true, minify: true, ...options });

// The compiler lays generated code out for reading, which doubles what an import has to scan.
await minify("dist/kernel/generated/unrolled.js");
// Node takes half a millisecond for each module, and `plain` has some thirty. Those with arrays to work in stay apart,
// because bundling turns their `const` into `var`, which halves their speed.
await minify("dist/kernel/plain.js", {
  bundle: true,
  format: "esm",
  external: ["./generated/table.js", "./careful.js", "./eliminations.js"],
});
await minify("dist/compiler/wasm/assemble.js", {
  bundle: true,
  format: "esm",
  inject: ["scripts/ascii-codec.ts"],
  banner: { js: "/*! watr, (c) Dmitry Ivanov, MIT License */" },
});
await minify("dist/language/expression.js", {
  bundle: true,
  format: "esm",
  banner: { js: "/*! jsep, (c) Stephen Oney, MIT License */" },
});

// For Jest, and whatever else can only `require` CommonJS.
for (const entry of ["kernel", "formula"]) {
  await minify(`dist/${entry}/index.js`, {
    outfile: `dist/${entry}/index.cjs`,
    bundle: true,
    format: "cjs",
    target: "es2022",
  });
}

await build({
  entryPoints: ["src/report/client/main.ts", "src/report/client/style.css"],
  outdir: "dist/report",
  bundle: true,
  minify: true,
  // Every page carries these libraries, and so their notices. The plugin's is not in a form that esbuild keeps.
  legalComments: "eof",
  footer: { js: "/*! chartjs-chart-error-bars, (c) Samuel Gratzl, MIT License */" },
});
await chmod("dist/cli/main.js", 0o755);
