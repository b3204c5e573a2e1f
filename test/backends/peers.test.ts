import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { folderWith, matmark, ONE_CASE, ROOT } from "../support/cli.js";
import { sweep } from "../support/sweep.js";

const projectWith = (source) =>
  folderWith({
    "node_modules/mathcat/package.json": JSON.stringify({ version: "9.8.7", type: "module", main: "own.js" }),
    "node_modules/mathcat/own.js": source,
  });

it("races the copy that is in the user's project, and records its version", async () => {
  const real = JSON.stringify(new URL("../../node_modules/mathcat/dist/index.js", import.meta.url).href);
  const marked = `import * as real from ${real}; export * from ${real};
    export const mat4 = { ...real.mat4, multiply() { throw new Error("the project's own"); } };`;
  const run = await matmark(["run", ...ONE_CASE, "--backend", "mathcat"], projectWith(marked));
  expect(run.json("out/results.json")).toMatchObject({
    environment: { libraries: { mathcat: "9.8.7" } },
    results: [{ backend: "mathcat", reason: expect.stringContaining("the project's own") }],
  });
});

it("lists them, and goes on past one that does not load", async () => {
  const { code, stdout } = await matmark(["list", "--operation", "gemm"], projectWith('throw new Error("broken");'));
  expect(code).toBe(0);
  expect(stdout).toMatch(/^three 0\.\d+\.\d+: f64; runs only if --backend names it\n.*\n.*gemm +4x4$/m);
  expect(stdout).toMatch(/^backend "mathcat" did not load: broken/m);
  expect(stdout).toMatch(/^eigen .*matrices in its own memory/m);
});

const { CXX = "c++", EIGEN_INCLUDE = "/usr/include/eigen3" } = process.env;
const canCompile = spawnSync(CXX, ["--version"]).status === 0 && existsSync(join(EIGEN_INCLUDE, "Eigen/Dense"));
if (!canCompile) process.stderr.write("Skipping native Eigen's test: it needs a C++ compiler and Eigen's headers.\n");

it.runIf(canCompile)(
  "races native Eigen, which is right on every core case",
  async () => {
    const folder = join(ROOT, "examples/native-eigen");
    // Importing it builds all but the decompositions, which would take another minute.
    const build = ["--eval", 'import("./addon.mjs")'];
    expect(spawnSync(process.execPath, build, { cwd: folder, encoding: "utf8" })).toMatchObject({ status: 0 });
    const backend = join(folder, "backend.mjs");
    const results = await sweep({ backend });
    expect(results).toEqual(Array(32).fill(expect.objectContaining({ status: "ok", batch: 64, ownMemory: true })));
    expect((await import(backend)).default.version).toMatch(/^\d\.\d+\.\d+$/);
  },
  300_000,
);

it("lets an old version run what it can, or names the one that is needed", async () => {
  const [wgpu, three] = [await import("wgpu-matrix"), await import("three")];
  const adapt = async (name, library) => (await import(`../../dist/backends/peers/${name}.js`)).adapt(library);
  const older = await adapt("wgpu-matrix", {
    ...wgpu,
    mat4: { ...wgpu.mat4, add: undefined, multiplyScalar: undefined },
  });
  expect([older.add(4, 4), older.scale(4, 4, 2), typeof older.multiply(4, 4, 4)]).toEqual([
    undefined,
    undefined,
    "function",
  ]);
  class Vector4 extends three.Vector4 {}
  Vector4.prototype.divide = undefined;
  const { divideElements } = await adapt("three", { ...three, Vector4 });
  expect([divideElements(4, 1), typeof divideElements(3, 1)]).toEqual([undefined, "function"]);
  await expect(adapt("three", { ...three, Vector4: class {} })).rejects.toThrow("it needs three 0.136 or later");
});
