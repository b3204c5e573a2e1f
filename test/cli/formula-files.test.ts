import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, it } from "vitest";
import { backendSource, expectUsageError, folderWith, matmark, ROOT } from "../support/cli.js";

const IMPORT = `import { formula, general, positiveDefinite } from ${JSON.stringify(pathToFileURL(join(ROOT, "dist/formula/index.js")).href)};`;
const source = (name, more = "") => `${IMPORT}
  export default formula({ name: ${JSON.stringify(name)}, inputs: { A: general(2, 5), S: positiveDefinite(5) },
    compute: ({ A, S }) => ({ X: A.multiply(S.scale(2).invertSpd()), T: A.similarity(S) }),
    ${more} });`;
const QUICK = ["--quick", "--precision", "f64", "--out", "out"];
const NAME = "<b>my | step";

it("races a TypeScript formula, and says in the table, the files and the page how each backend ran it", async () => {
  const folder = folderWith({ "a, b.ts": source(NAME, "draw: undefined as never") });
  const run = await matmark(
    ["run", ...QUICK, "--operation", "a, b.ts", "--backend", "fused,fused-batch,ml-matrix,gl-matrix"],
    folder,
  );
  expect(run.code, run.stderr).toBe(0);
  const rows = [
    { backend: "fused", status: "ok", fused: true },
    { backend: "fused-batch", status: "ok", fused: true },
    { backend: "ml-matrix", status: "ok", composed: "invertSpd from invert" },
    { backend: "gl-matrix", status: "unsupported" },
  ].map((row) => ({ ...row, operation: NAME, shape: "2x5" }));
  expect(run.json("out/results.json").results).toMatchObject(rows);
  const fromCsv = await matmark(["export", "out/results.csv", "--format", "json"], folder);
  expect(JSON.parse(fromCsv.stdout).results).toMatchObject(rows);
  const markdown = await matmark(["export", "out/results.json", "--format", "markdown"], folder);
  for (const text of [run.stdout.replace(/\s+/g, " "), run.read("out/report.html"), markdown.stdout]) {
    expect(text).toContain("declared structure");
    expect(text).toContain("invertSpd from invert");
  }
  expect(run.read("out/report.html") + markdown.stdout).not.toContain("<b>my");
});

it("lists and inspects one", async () => {
  const folder = folderWith({ "step.mjs": source("step") });
  const list = await matmark(["list", "--operation", "step.mjs", "--backend", "mathjs,gl-matrix"], folder);
  expect(list.stdout).toMatch(/yours +step +2x5; invertSpd from invert\n[\s\S]*yours +step +unsupported/);
  const inspect = await matmark(["inspect", "--operation", "step.mjs", "--backend", "fused", "--out", "out"], folder);
  expect(inspect.stdout).toMatch(/^step 2x5 f64 fused\n +allocation: 0 bytes per call\n +fuse: optimised/);
});

it("gives a user's backend head's formula on both sides of regress", async () => {
  const base = folderWith({ "mine.mjs": backendSource("mine"), "step.mjs": "throw new Error('the base has another')" });
  const head = folderWith({
    "mine.mjs": backendSource("mine", "return right(out, a, b).fill(1);"),
    "step.mjs": source("step"),
  });
  const run = await matmark(
    ["regress", "--base", base, ...QUICK, "--operation", "./step.mjs", "--backend", "./mine.mjs"],
    head,
  );
  expect(run.json("out/comparison.json").rows).toMatchObject([{ operation: "step", shape: "2x5", verdict: "broken" }]);
});

it("goes on in f64 where f32 cannot be judged, and says so", async () => {
  const draw =
    "draw: (random) => ({ A: Array.from({ length: 10 }, random), S: Array.from({ length: 25 }, (_, at) => at % 6 ? 1 : 1 + 1e-7) })";
  const run = await matmark(
    ["run", "--quick", "--out", "out", "--operation", "./step.mjs", "--backend", "naive"],
    folderWith({ "step.mjs": source("step", draw) }),
  );
  expect(run.json("out/results.json").results).toMatchObject([{ precision: "f64", status: "ok" }]);
  expect(run.stdout).toMatch(/f32 was left out for formula "step"/);
});

it.each([
  [source("step").replace("A.similarity(S)", "S.similarity(A)"), [], /similarity of 5×5 and 2×5.*\(at step.mjs:3\)/],
  [source("step", "draw() { return missing; }"), [], /missing is not defined \(at step.mjs:4\)/],
  [
    source("step", "draw: () => ({ A: Array(10).fill(1), S: Array(25).fill(1) })"),
    [],
    /singular or not positive definite.*draw/,
  ],
  [source("gemm"), ["--suite", "core"], /named "gemm", like a built-in operation/],
  [source("step"), ["--shape", "4x4"], /step has 2x5/],
])("refuses a faulty one before it measures or writes anything: %#", async (text, more, cause) => {
  const run = await matmark(["run", ...QUICK, "--operation", "./step.mjs", ...more], folderWith({ "step.mjs": text }));
  expectUsageError(run, cause);
  expect(() => run.read("out/results.json")).toThrow();
});
