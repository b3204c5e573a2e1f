import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { backendSource, expectUsageError, folderWith, matmark, ONE_CASE, ROOT } from "../support/cli.js";
import { sweep } from "../support/sweep.js";

const PRODUCT =
  "(m, k, n) => (out, a, b) => out.map((_, at) => a.slice(at - (at % n)).slice(0, k).reduce((s, x, p) => s + x * b[p * n + (at % n)], 0))";
const members = `precisions: ["f64"], matrix: (values) => Float64Array.from(values), values: (m) => m`;
const statuses = (run) => run.json("out/results.json").results.map(({ backend, status }) => `${backend} ${status}`);

describe("a user's backend", () => {
  it("loads from .mjs, .cjs, .js and .ts, with awaited set-up and the project's own imports", async () => {
    const folder = folderWith({
      "package.json": "{}",
      "tsconfig.json": JSON.stringify({ compilerOptions: { paths: { "@lib/*": ["./lib/*"] } } }),
      "node_modules/theirs/index.js": `exports.multiply = ${PRODUCT};`,
      "lib/name.ts": 'export enum Name { Ts = "ts" }',
      "lib/product.ts": 'export { multiply } from "theirs";',
      "lib/index.ts": 'export * from "./product.js";',
      "a,1.mjs": `import { multiply } from "theirs"; await null; export default { name: "mjs", ${members}, multiply };`,
      "b.cjs": `module.exports = Promise.resolve({ name: "cjs", ${members}, multiply: require("theirs").multiply });`,
      "c.js": `exports.__esModule = true; exports.default = { name: "js", ${members}, multiply: ${PRODUCT} };`,
      "d.ts": `import { multiply } from "./lib"; import { Name } from "@lib/name";
        const name: string = await Promise.resolve(Name.Ts); export default { name, ${members}, multiply };`,
    });
    const run = await matmark(["run", ...ONE_CASE, "--backend", "a,1.mjs", "--backend", "./b.cjs,c.js,d.ts"], folder);
    expect(run.code, run.stderr).toBe(0);
    expect(statuses(run)).toEqual(["mjs ok", "cjs ok", "js ok", "ts ok"]);
  });

  it("may share its name with another: the version tells them apart, or else the path", async () => {
    const folder = folderWith({
      "old.mjs": backendSource("lib", undefined, 'version: "1.0"'),
      "new.mjs": backendSource("lib", undefined, 'version: "2.0"'),
      "copy.mjs": backendSource("naive"),
    });
    const run = await matmark(["run", ...ONE_CASE, "--backend", "old.mjs,new.mjs,copy.mjs,naive"], folder);
    expect(statuses(run)).toEqual(["lib@1.0 ok", "lib@2.0 ok", "naive (copy.mjs) ok", "naive ok"]);
    expect(run.json("out/results.json").environment.libraries).toMatchObject({ "lib@1.0": "1.0", "lib@2.0": "2.0" });
  });

  it.each([
    ["export default {", /did not load: .*end of input/],
    ["export const name = 1;", /no default export/],
    ['export default { name: "x", precisions: ["f16"] };', /"precisions" must be/],
    [`export default { name: "x", ${members} };`, /no operation; give it one or more, such as multiply/],
    ['import "absent-package";', /absent-package/],
    ["process.exit(3);", /exited with code 3/],
  ])("is refused before any measuring if it reads: %s", async (source, cause) => {
    expectUsageError(
      await matmark(["run", ...ONE_CASE, "--backend", "naive,bad.mjs"], folderWith({ "bad.mjs": source })),
      cause,
    );
  });
});

describe("the examples", () => {
  it("are right on every 4×4 and 6×8 core case that they support", async () => {
    const files = ["first-adapter.mjs", "numeric.cjs", "wgpu-matrix.ts", "eigen.mjs"].map((name) =>
      join(ROOT, "examples", name),
    );
    const results = await sweep({ shape: "4x4,6x8", backend: files });
    expect(results.filter(({ status }) => status === "wrong" || status === "failed")).toEqual([]);
    const count = (name) => results.filter(({ backend, status }) => backend === name && status === "ok").length;
    expect(["mine", "numeric", "wgpu-matrix", "eigen"].map(count)).toEqual([4, 8, 8, 8]);
  });

  it("in docs/backends.md is examples/first-adapter.mjs, word for word", () => {
    const [page, example] = ["docs/backends.md", "examples/first-adapter.mjs"].map((file) =>
      readFileSync(join(ROOT, file), "utf8"),
    );
    expect(page).toContain(example);
  });
});
