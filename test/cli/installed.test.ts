// The packed tarball, installed outside the checkout as a user would install it.
import { execFileSync, execSync } from "node:child_process";
import { cpSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { beforeAll, expect, it } from "vitest";
import { folderWith, ROOT, writeFiles } from "../support/cli.js";

const project = folderWith({ "package.json": "{}" });
const shell = (command, cwd = project) => execSync(command, { cwd, encoding: "utf8", stdio: "pipe" });
let packed = { filename: "", files: [] };

beforeAll(() => {
  // A copy without the `prepare` script, because other tests are reading the build that it would replace.
  const copy = folderWith();
  cpSync(ROOT, copy, { recursive: true, filter: (path) => !["node_modules", ".git"].includes(basename(path)) });
  shell("npm pkg delete scripts.prepare", copy);
  [packed] = Object.values(JSON.parse(shell(`npm pack "${copy}" --json`)));
  shell(`npm install ./${packed.filename} --prefer-offline --no-audit --no-fund`);
}, 300_000);

it("holds only what runs", () => {
  const paths = packed.files.map(({ path }) => path);
  expect(paths.filter((path) => !/^dist\/.*\.(js|d\.ts|css)$/.test(path)).sort()).toEqual([
    "LICENSE",
    "README.md",
    "package.json",
  ]);
});

it("runs a TypeScript backend through npx", () => {
  const adapter = readFileSync(join(ROOT, "examples/first-adapter.mjs"), "utf8").replace(
    "export default {",
    "const backend: Backend<Float64Array> = {",
  );
  writeFiles(project, {
    "mine.ts": `import { type Backend, defineBackend } from "matmark";\n${adapter}\nexport default defineBackend(backend);`,
  });
  shell(
    "npx matmark run --quick --operation gemm --shape 4x4 --precision f64 --backend mine.ts,fixed-simd,mathjs --out out",
  );
  expect(
    JSON.parse(readFileSync(join(project, "out/results.json"), "utf8")).results.map(({ status }) => status),
  ).toEqual(["ok", "ok", "ok"]);
});

it("offers run and compare from code, and nothing more than it documents", () => {
  writeFiles(project, {
    "use.mjs": `import * as matmark from "matmark";
      const results = await matmark.run({ backend: "naive", operation: "add", shape: "4x4", precision: "f64", quick: true });
      console.log(Object.keys(matmark).join(), matmark.compare(results, results).rows[0].ratio.toFixed(1));`,
  });
  expect(shell("node use.mjs")).toBe("compare,defineBackend,loadBackend,run 1.0\n");
});

it("has types for both exports, in which mismatched shapes do not compile", () => {
  writeFiles(project, {
    "typed.mts": `import { compare, type Results, run } from "matmark";
      import { loadBatch, loadResident, multiply4x4x4, plain } from "matmark/kernel";
      const results: Results = await run({ quick: true });
      export const passed: boolean = compare(results, results).passed;
      for (const result of results.results) {
        // @ts-expect-error only a result that is ok has a time
        result.medianNs;
      }
      const [resident, batch] = [await loadResident(), await loadBatch()];
      const [a, b, c] = [resident.matrix(6, 8, "f64"), resident.matrix(8, 6, "f64"), resident.matrix(6, 6, "f64")];
      resident.multiply(6, 8, 6, "f64")(c, a, b);
      export const entries: Float64Array = resident.read(c);
      // @ts-expect-error the operands are swapped
      resident.multiply(6, 8, 6, "f64")(c, b, a);
      // @ts-expect-error another precision
      resident.invert(6, "f32")(c, c);
      // @ts-expect-error a resident matrix is not a batch
      batch.invert(6, "f64")(c, c);
      const own = new Float64Array(16);
      plain.multiply(4, 4, 4, "f64")(own, multiply4x4x4(own, own, own), plain.matrix(4, 4, "f64"));
      export const typed: Float64Array = plain.multiply(4, 4, 4, "f64")(own, [...own], resident.view(resident.matrix(4, 4, "f64")));
      export const list: number[] | null = plain.cholesky(2, "f64")([0, 0, 0, 0], [4, 0, 0, 4]);
      // @ts-expect-error a 2×8 matrix has 16 entries too
      plain.multiply(4, 4, 4, "f64")(own, own, plain.matrix(2, 8, "f64"));
      // @ts-expect-error likewise
      multiply4x4x4(own, own, plain.matrix(2, 8, "f64"));`,
  });
  const args = [
    join(ROOT, "node_modules/typescript/bin/tsc"),
    "--strict",
    "--noEmit",
    "--module",
    "nodenext",
    "--target",
    "es2022",
    "typed.mts",
  ];
  expect(execFileSync(process.execPath, args, { cwd: project, encoding: "utf8" })).toBe("");
});
