import { existsSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "esbuild";
import { expect, it } from "vitest";
import { seededRandom } from "../../src/benchmarks/random.js";
import { packed, unpacked } from "../../src/formula/packed-bytes.js";
import { expectUsageError, folderWith, matmark, ROOT, writeFiles } from "../support/cli.js";

const IMPORT = `import { formula, general } from ${JSON.stringify(pathToFileURL(join(ROOT, "dist/formula/index.js")).href)};`;
const INVERSE = `${IMPORT}
  export default formula({ name: "inverse", inputs: { a: general(2, 2) }, compute: ({ a }) => ({ b: a.invert() }) });`;

it("ships a 2×2 inverse in about 15 kB that imports nothing, in either precision", async () => {
  const folder = folderWith({ "inverse.mjs": INVERSE });
  const { code, stdout, read } = await matmark(
    ["compile", "inverse.mjs", "--out", "new/step.js", "--precision", "f32"],
    folder,
  );
  expect({ code, stdout }).toEqual({
    code: 0,
    stdout: expect.stringMatching(/^Wrote new.step.js .* and new.step.d.ts\nThe step takes \d+ operations.\n$/),
  });
  const source = read("new/step.js");
  expect(source.length).toBeLessThan(15_300);
  expect(source).not.toMatch(/\b(import|require|eval|Function)\b/);
  expect(read("new/step.d.ts")).toContain("Inputs<T = Float32Array>");
  const module = await import(`data:text/javascript,${encodeURIComponent(source)}`);
  expect(Object.keys(module)).toEqual(["evaluate", "evaluateBatch"]);
  expect([...module.evaluate({ b: new Float32Array(4) }, { a: Float32Array.of(2, 1, 1, 1) }).b]).toEqual([
    1, -1, -1, 2,
  ]);
});

it("counts what is left of a step's arithmetic, and ships only the functions that it uses", async () => {
  const source = (result) => `${IMPORT}
    export default formula({ name: "n", inputs: { a: general(3, 1) }, compute: ({ a }) => ({ b: ${result} }) });`;
  const folder = folderWith({ "norm.mjs": source("a.norm()"), "sine.mjs": source("a.asDiagonal().norm().sin()") });
  const [norm, sine] = await Promise.all(
    ["norm", "sine"].map((name) => matmark(["compile", `${name}.mjs`, "--out", `out/${name}.mjs`], folder)),
  );
  expect([norm.stdout, sine.stdout].map((text) => /takes (\d+) operations/.exec(text)[1])).toEqual(["6", "7"]);
  const functionsIn = (name) => norm.read(`out/${name}.mjs`).match(/Math\.(sin|cos|atan2|exp|log|pow)/g);
  expect([functionsIn("norm"), new Set(functionsIn("sine"))]).toEqual([null, new Set(["Math.sin"])]);
  expect(norm.read("out/norm.mjs").length).toBeLessThan(norm.read("out/sine.mjs").length - 500);
});

it("warns of a step that loses its digits in f32", async () => {
  const source = (shift) => `${IMPORT}
    export default formula({ name: "n", inputs: { a: general(1, 1) }, draw: (random) => ({ a: 1 + random() }),
      compute: ({ a }) => ({ b: a.add(${shift}).subtract(${shift}) }) });`;
  const folder = folderWith({ "near.mjs": source(1), "far.mjs": source(1e6) });
  const [near, far] = await Promise.all(
    ["near", "far"].map((name) =>
      matmark(["compile", `${name}.mjs`, "--precision", "f32", "--out", `out/${name}.mjs`], folder),
    ),
  );
  expect([near.stderr, far.stderr, far.code]).toEqual(["", expect.stringContaining("loses its digits in f32"), 0]);
});

it.each([
  ["missing.mjs", undefined, /no file at/],
  ["step.txt", "", /must be a file ending in/],
  ["none.mjs", "export const step = 1;", /default export must be the result of formula.*not undefined/],
  ["broken.mjs", "\n\nexport default {", /did not load: .* \(at broken.mjs:3\)/],
  [
    "shapes.ts",
    `${IMPORT}\ntype Unused = 1;\n\nformula({ name: "n", inputs: { a: general(2, 3) },\n compute: ({ a }) => ({ b: a.multiply(a) }) });`,
    /multiply of 2×3 and 2×3.* \(at shapes.ts:5\)/,
  ],
  ["alone.mjs", 'import "matmark/formula";', /matmark is not installed in its project/],
])("says why %s cannot be compiled, and writes nothing", async (name, source, cause) => {
  const folder = folderWith(source === undefined ? {} : { [name]: source });
  expectUsageError(await matmark(["compile", name, "--out", "step.mjs"], folder), cause);
  expect(existsSync(join(folder, "step.mjs"))).toBe(false);
});

it.each([
  ["./inverse.mjs", /the formula's own file/],
  ["step.ts", /must end in .mjs or .js for an ES module, in .cjs/],
])("refuses --out %s", async (out, cause) => {
  const result = await matmark(["compile", "inverse.mjs", "--out", out], folderWith({ "inverse.mjs": INVERSE }));
  expectUsageError(result, cause);
  expect(result.read("inverse.mjs")).toBe(INVERSE);
});

it("packs any bytes into text that gives them back", () => {
  const random = seededRandom(1, "bytes");
  for (const kinds of [1, 2, 5, 256]) {
    const bytes = Uint8Array.from({ length: 3000 }, () => 255 - Math.floor(kinds * random()));
    for (const each of [bytes, Uint8Array.of(...bytes.slice(0, 828), ...bytes.slice(0, 829), ...bytes)]) {
      expect(packed(each)).toMatch(/^[#-~]+$/);
      expect(unpacked(packed(each))).toEqual(each);
    }
  }
});

it("replaces only what it wrote itself", async () => {
  const own = { "helper.mjs": "export const two = 2;", "typed.d.mts": "export interface Inputs { mine: true }" };
  const folder = folderWith({ "inverse.mjs": INVERSE, ...own });
  const compile = (out) => matmark(["compile", "inverse.mjs", "--out", out], folder);
  for (const [name, text] of Object.entries(own)) {
    const run = await compile(name.replace(/\..*/, ".mjs"));
    expectUsageError(run, `"${name}" was not written by matmark compile`);
    expect(run.read(name)).toBe(text);
  }
  const { read } = await compile("step.mjs");
  // As earlier releases wrote the types.
  writeFiles(folder, { "step.d.mts": read("step.d.mts").replace(/.*\n\n/, "") });
  expect((await compile("step.mjs")).code).toBe(0);
});

it("warns of a module that is too large to start quickly", async () => {
  const source = `${IMPORT} export default formula({ name: "n", inputs: { a: general(4, 4) }, compute({ a }) {
    let b = a;
    for (let turn = 0; turn < 400; turn++) b = a.similarity(b).add(a);
    return { b };
  } });`;
  const run = await matmark(["compile", "long.mjs", "--out", "step.mjs"], folderWith({ "long.mjs": source }));
  expect([run.code, run.stderr]).toEqual([0, expect.stringContaining("runs slowly for its first thousands of calls")]);
});

it("bundles for a browser from nothing but its own files", async () => {
  const stdin = { contents: 'export * from "matmark/formula";', resolveDir: ROOT };
  const { metafile } = await build({
    stdin,
    bundle: true,
    format: "esm",
    write: false,
    metafile: true,
    absWorkingDir: ROOT,
  });
  expect(
    Object.keys(metafile.inputs).filter((path) => !/^dist\/(language|compiler|kernel|formula)\//.test(path)),
  ).toEqual(["<stdin>"]);
  expect(Object.values(metafile.outputs)[0].exports.join(" ")).toBe(
    "checkInputs compile compileBatch constant diagonal formula general identity jacobian math matrix positiveDefinite scalar select sparse symmetric vector zeros",
  );
});
