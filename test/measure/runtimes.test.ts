import { describe, expect, it } from "vitest";
import { BUILT_IN_NAMES } from "../../dist/backends/registry.js";
import { backendSource, expectUsageError, folderWith, matmark, ONE_CASE } from "../support/cli.js";
import { runtimesAmong } from "../support/programs.js";
import { ONE_PRODUCT, outcomesOf, sweep } from "../support/sweep.js";

const adapter = (name, body) => `
  const own: string = "${name}";
  export default { name: own, precisions: ["f64"], matrix: (values) => Float64Array.from(values), values: (m) => m,
    transpose: (rows, cols) => (out, a) => { ${body}; for (let i = 0; i < a.length; i++) out[(i % cols) * rows + Math.floor(i / cols)] = a[i]; return out; } };`;

const wrapping = (
  name,
) => `import { loadBackend } from ${JSON.stringify(new URL("../../dist/index.js", import.meta.url).href)};
  export default { ...(await loadBackend("${name}")), name: "my ${name}" };`;

const IS_THERE = {
  chromium: "globalThis.crossOriginIsolated && globalThis.chrome",
  firefox: "globalThis.crossOriginIsolated && globalThis.InternalError",
  bun: "globalThis.Bun",
};

describe.each(runtimesAmong(...Object.keys(IS_THERE)))("--runtime %s", (runtime, missing) => {
  it.skipIf(missing)("verifies and times every built-in backend, and those that wrap one", async () => {
    const files = { "a.mjs": backendSource("a"), "b.mjs": wrapping("fixed-simd"), "c.mjs": wrapping("gl-matrix") };
    const backend = [...BUILT_IN_NAMES.filter((name) => name !== "baseline"), ...Object.keys(files)];
    const results = await sweep({ ...ONE_PRODUCT, operation: "gemm,inversion", runtime, backend }, folderWith(files));
    expect(outcomesOf(results)).toEqual(Array(36).fill("ok"));
    const bytesOf = (name) => results.find(({ backend }) => backend === name).bytesPerCall;
    if (runtime !== "chromium") expect(bytesOf("ml-matrix")).toBeUndefined();
    else expect([bytesOf("fixed-simd"), bytesOf("ml-matrix") > 300]).toEqual([0, true]);
  });

  it.skipIf(missing)("runs a user's TypeScript there, and outlives one that hangs", async () => {
    const folder = folderWith({
      "here.ts": adapter("here", `if (!(${IS_THERE[runtime]})) throw new Error("elsewhere")`),
      "hangs.ts": adapter("hangs", "while (rows === 4);"),
    });
    const options = { operation: "transpose", precision: "f64", timeout: 3, runtime, backend: "here.ts,hangs.ts" };
    expect(outcomesOf(await sweep(options, folder))).toEqual(["ok", expect.stringContaining("timed out"), "ok", "ok"]);
  });

  it("says how to get it when it is missing", async () => {
    const env = { [`MATMARK_${runtime.toUpperCase()}`]: "no such program" };
    expectUsageError(
      await matmark(["run", "--runtime", runtime, ...ONE_CASE], folderWith(), env),
      /no file there; install/,
    );
  });
});
