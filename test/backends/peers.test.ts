import { expect, it } from "vitest";
import { folderWith, matmark, ONE_CASE } from "../support/cli.js";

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
