import { resolve } from "node:path";
import { describe, expect, it } from "vitest";
import { BUILT_IN_NAMES } from "../../dist/backends/registry.js";
import { backendSource, expectUsageError, folderWith, matmark, ONE_CASE } from "../support/cli.js";
import { bunPath, lacksBun, lacksChromium, lacksFirefox } from "../support/programs.js";

const adapter = (name, body) => `
  const own: string = "${name}";
  export default { name: own, precisions: ["f64"], matrix: (values) => Float64Array.from(values), values: (m) => m,
    transpose: (rows, cols) => (out, a) => { ${body}; for (let i = 0; i < a.length; i++) out[(i % cols) * rows + Math.floor(i / cols)] = a[i]; return out; } };`;

describe.each([
  ["chromium", lacksChromium(), "globalThis.crossOriginIsolated && globalThis.chrome"],
  ["firefox", lacksFirefox(), "globalThis.crossOriginIsolated && globalThis.InternalError"],
  ["bun", lacksBun(), "globalThis.Bun"],
])("--runtime %s", (runtime, missing, isThere) => {
  const env = () => (runtime === "bun" ? { MATMARK_BUN: resolve(bunPath()) } : {});

  it.skipIf(missing)("verifies and times every built-in backend", async () => {
    const names = BUILT_IN_NAMES.filter((name) => name !== "baseline");
    const run = await matmark(
      ["run", "--runtime", runtime, ...ONE_CASE, "--operation", "inversion", "--backend", names.join()],
      folderWith(),
      env(),
    );
    expect(run.code, run.stdout + run.stderr).toBe(0);
    expect(run.stderr).not.toContain("Warning");
    const { environment, results } = run.json("out/results.json");
    expect(environment).toMatchObject({ runtime, runtimeVersion: expect.stringMatching(/^\d+\.\d+/) });
    expect(results.map(({ status }) => status)).toEqual(Array(30).fill("ok"));
    const bytesOf = (name) => results.find(({ backend }) => backend === name).bytesPerCall;
    if (runtime !== "chromium") expect(bytesOf("ml-matrix")).toBeUndefined();
    else expect([bytesOf("fixed-simd"), bytesOf("ml-matrix") > 300]).toEqual([0, true]);
  });

  it.skipIf(missing)(
    "runs a user's TypeScript there, outlives one that hangs, and names the line that throws",
    async () => {
      const folder = folderWith({
        "here.ts": adapter("here", `if (!(${isThere})) throw new Error("elsewhere")`),
        "hangs.ts": adapter("hangs", "while (rows === 4);"),
        "throws.ts": adapter("throws", 'if (rows === 4) throw new RangeError("no")'),
      });
      const args = [
        "--quick",
        "--operation",
        "transpose",
        "--shape",
        "4x4,6x8",
        "--precision",
        "f64",
        "--timeout",
        "4",
        "--out",
        "out",
      ];
      const run = await matmark(
        ["run", "--runtime", runtime, ...args, "--backend", "here.ts,hangs.ts,throws.ts"],
        folder,
        env(),
      );
      expect(run.json("out/results.json").results.map(({ status, reason }) => reason ?? status)).toEqual([
        "ok",
        expect.stringContaining("timed out"),
        expect.stringMatching(/threw RangeError: no \(at throws.ts:4\)$/),
        ...["ok", "ok", "ok"],
      ]);
      expect(run.code).toBe(1);
    },
  );

  it.skipIf(missing)("runs backends that wrap a built-in one", async () => {
    const entry = JSON.stringify(new URL("../../dist/index.js", import.meta.url).href);
    const folder = folderWith({
      "a.mjs": backendSource("a"),
      "b.mjs": `import { loadBackend } from ${entry}; export default { ...(await loadBackend("fixed-simd")), name: "b" };`,
      "c.mjs": `import { loadBackend } from ${entry}; export default { ...(await loadBackend("gl-matrix")), name: "c" };`,
    });
    const run = await matmark(
      ["run", "--runtime", runtime, ...ONE_CASE, "--backend", "a.mjs,b.mjs,c.mjs"],
      folder,
      env(),
    );
    expect(run.code, run.stdout + run.stderr).toBe(0);
    expect(run.json("out/results.json").results.map(({ status }) => status)).toEqual(["ok", "ok", "ok"]);
  });

  it("says how to get it when it is missing", async () => {
    const env = { [`MATMARK_${runtime.toUpperCase()}`]: "no such program" };
    expectUsageError(
      await matmark(["run", "--runtime", runtime, ...ONE_CASE], folderWith(), env),
      /no file there; install/,
    );
  });
});
