import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { build } from "esbuild";
import { expect, it } from "vitest";
import loadWabt from "wabt";
import { batchModules } from "../../dist/kernel/generated/batch.js";
import { residentModules } from "../../dist/kernel/generated/resident.js";
import { routinesFor } from "../../scripts/kernel/routines.js";
import { SHAPES } from "../../scripts/kernel/shapes.js";
import { nameOf } from "../../src/kernel/signatures.js";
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
  });

it("bundles to under 5 kB when only the plain 4×4 multiply is used", async () => {
  expect((await bundle("{ multiply4x4x4 }")).outputFiles[0].contents.length).toBeLessThan(5000);
});

it("imports nothing outside its own folder", async () => {
  const { inputs } = (await bundle("*")).metafile;
  expect(Object.keys(inputs).filter((path) => !path.startsWith("dist/kernel/"))).toEqual(["<stdin>"]);
});

it("works on plain arrays with neither WebAssembly nor eval", () => {
  const script = `delete globalThis.WebAssembly; const { plain } = await import("matmark/kernel");
    const a = Float64Array.of(4, 0, 0, 2); console.log(plain.invert(2, "f64")(a, a).join());`;
  expect(node("--disallow-code-generation-from-strings", "--input-type=module", "-e", script)).toBe("0.25,0,0,0.5\n");
});

it("uses 128-bit arithmetic for products and both inverses at every core shape", async () => {
  const wabt = await loadWabt();
  const routines = ["multiply6x8x6", "multiply6x8x8", "multiply6x6x8", "similarity6x8"];
  for (const n of [4, 6, 8])
    routines.push(`multiply${n}x${n}x${n}`, `similarity${n}x${n}`, `invert${n}`, `invertSpd${n}`);
  for (const modules of [residentModules, batchModules]) {
    for (const [precision, instruction] of [
      ["f64", "f64x2.mul"],
      ["f32", "f32x4.mul"],
    ]) {
      for (const name of routines) {
        expect(
          wabt
            .readWasm(new Uint8Array(Buffer.from(modules[`${name}_${precision}`], "base64")), { simd: true })
            .toText({}),
        ).toContain(instruction);
      }
    }
  }
});

it("generates a shape's routines from its one line in the list", () => {
  const names = (shapes) => routinesFor(shapes).map(nameOf);
  const wanted = ["multiply5x7x7_f64", "multiply5x5x7_f32", "similarity5x7_f64", "add5x7_f64"];
  expect(names(SHAPES).filter((name) => wanted.includes(name))).toEqual([]);
  expect(names([...SHAPES, [5, 7]])).toEqual(expect.arrayContaining(wanted));
});

it("runs the documented Kalman filter to the true velocity", () => {
  expect(node(join("examples", "kalman.mjs"))).toBe("velocity: 1.00 -2.00 0.50\n");
});
