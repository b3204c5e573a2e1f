import { execFileSync } from "node:child_process";
import { build } from "esbuild";
import { expect, it } from "vitest";
import { routinesFor } from "../../scripts/kernel/routines.js";
import { SHAPES } from "../../scripts/kernel/shapes.js";
import { plainNameOf } from "../../src/compiler/routines.js";
import { batchModule } from "../../src/compiler/wasm/batch-module.js";
import { residentModule } from "../../src/compiler/wasm/resident-module.js";
import { ROOT } from "../support/cli.js";

const node = (...args) => execFileSync(process.execPath, args, { cwd: ROOT, encoding: "utf8", stdio: "pipe" });
const bundle = (names) =>
  build({
    stdin: { contents: `export ${names} from "matmark/kernel";`, resolveDir: ROOT },
    bundle: true,
    minify: true,
    format: "esm",
    write: false,
    metafile: true,
    absWorkingDir: ROOT,
  });

it("bundles to under 5 kB when only the plain 4×4 multiply is used", async () => {
  expect((await bundle("{ multiply4x4x4 }")).outputFiles[0].contents.length).toBeLessThan(5000);
});

it("bundles to under 200 kB with both ways that generate WebAssembly", async () => {
  expect((await bundle("{ loadResident, loadBatch }")).outputFiles[0].contents.length).toBeLessThan(200_000);
});

it("imports nothing but itself, the compiler and the language", async () => {
  const { inputs } = (await bundle("*")).metafile;
  expect(Object.keys(inputs).filter((path) => !/^dist\/(kernel|compiler|language)\//.test(path))).toEqual(["<stdin>"]);
});

it("works on plain arrays with neither WebAssembly nor eval", () => {
  const script = `delete globalThis.WebAssembly; const { plain } = await import("matmark/kernel");
    const a = Float64Array.of(4, 0, 0, 2); console.log(plain.invert(2, "f64")(a, a).join());`;
  expect(node("--disallow-code-generation-from-strings", "--input-type=module", "-e", script)).toBe("0.25,0,0,0.5\n");
});

it("uses 128-bit arithmetic for products and both inverses, at small sizes and large", () => {
  for (const generate of [residentModule, batchModule]) {
    for (const [precision, instruction] of [
      ["f64", "f64x2.mul"],
      ["f32", "f32x4.mul"],
    ]) {
      for (const n of [4, 6, 8, 13, 32]) {
        for (const operation of ["multiply", "similarity", "invert", "invertSpd"]) {
          expect(JSON.stringify(generate({ operation, dims: [n, n, n], precision }, true))).toContain(instruction);
        }
      }
    }
  }
});

it("generates a shape's routines from its one line in the list", () => {
  const names = (shapes) => routinesFor(shapes).map(plainNameOf);
  const wanted = ["multiply5x7x7", "multiply5x5x7", "similarity5x7", "add5x7"];
  expect(names(SHAPES).filter((name) => wanted.includes(name))).toEqual([]);
  expect(names([...SHAPES, [5, 7]])).toEqual(expect.arrayContaining(wanted));
});
