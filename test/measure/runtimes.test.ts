import { join, resolve } from "node:path";
import { afterEach, describe, expect, it, vi } from "vitest";
import { BUN, findExecutable } from "../../src/measure/runtimes/executable.js";
import { backendSource, expectUsageError, folderWith, matmark, ONE_CASE } from "../support/cli.js";
import { bunPath, lacksBun, lacksChromium } from "../support/programs.js";

const adapter = (name, body) => `
  const own: string = "${name}";
  export default { name: own, precisions: ["f64"], matrix: (values) => Float64Array.from(values), values: (m) => m,
    transpose: (rows, cols) => (out, a) => { ${body}; for (let i = 0; i < a.length; i++) out[(i % cols) * rows + Math.floor(i / cols)] = a[i]; return out; } };`;

describe.each([
  ["chromium", lacksChromium(), "globalThis.crossOriginIsolated && location.hostname === '127.0.0.1'"],
  ["bun", lacksBun(), "globalThis.Bun"],
])("--runtime %s", (runtime, missing, isThere) => {
  const env = () => (runtime === "bun" ? { MATMARK_BUN: resolve(bunPath()) } : {});

  it.skipIf(missing)("verifies and times every built-in backend", async () => {
    const run = await matmark(
      ["run", "--runtime", runtime, "--quick", "--shape", "4x4", "--precision", "f64", "--out", "out"],
      folderWith(),
      env(),
    );
    expect(run.code, run.stdout + run.stderr).toBe(0);
    const { environment, results } = run.json("out/results.json");
    expect(environment).toMatchObject({ runtime, runtimeVersion: expect.stringMatching(/^\d+\.\d+/) });
    expect(results.map(({ status }) => status)).toEqual(Array(36).fill("ok"));
  });

  it.skipIf(missing)("runs a user's TypeScript there, and outlives one that hangs", async () => {
    const folder = folderWith({
      "here.ts": adapter("here", `if (!(${isThere})) throw new Error("elsewhere")`),
      "hangs.ts": adapter("hangs", "while (rows === 4);"),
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
    const run = await matmark(["run", "--runtime", runtime, ...args, "--backend", "here.ts,hangs.ts"], folder, env());
    expect(run.json("out/results.json").results.map(({ status }) => status)).toEqual(["ok", "failed", "ok", "ok"]);
    expect(run.code).toBe(1);
  });

  it.skipIf(missing)("runs backends that wrap a built-in one", async () => {
    const entry = JSON.stringify(new URL("../../dist/index.js", import.meta.url).href);
    const folder = folderWith({
      "a.mjs": backendSource("a"),
      "b.mjs": `import { loadBackend } from ${entry}; export default { ...(await loadBackend("fixed-simd")), name: "b" };`,
    });
    const run = await matmark(["run", "--runtime", runtime, ...ONE_CASE, "--backend", "a.mjs,b.mjs"], folder, env());
    expect(run.code, run.stdout + run.stderr).toBe(0);
    expect(run.json("out/results.json").results.map(({ status }) => status)).toEqual(["ok", "ok"]);
  });

  it("says how to get it when it is missing", async () => {
    const env = { [`MATMARK_${runtime.toUpperCase()}`]: "no such program" };
    expectUsageError(
      await matmark(["run", "--runtime", runtime, ...ONE_CASE], folderWith(), env),
      /no file there; install/,
    );
  });
});

it("goes on without pinning where the system has no way to, and says so", async () => {
  const run = await matmark(["run", ...ONE_CASE, "--backend", "naive"], folderWith(), { PATH: "" });
  expect(run.json("out/results.json")).toMatchObject({ environment: { pinned: false }, results: [{ status: "ok" }] });
  expect(run.stdout).toContain("could not be pinned");
});

it.runIf(process.platform === "linux")("records the CPU that its workers are on", async () => {
  const allowed = 'throw new Error(/Cpus_allowed_list:\\s*(.*)/.exec(readFileSync("/proc/self/status", "utf8"))[1]);';
  const folder = folderWith({
    "where.mjs": `import { readFileSync } from "node:fs"; ${backendSource("where", allowed)}`,
  });
  const { environment, results } = (await matmark(["run", ...ONE_CASE, "--backend", "where.mjs"], folder)).json(
    "out/results.json",
  );
  expect(results[0].reason).toContain(`Error: ${environment.pinnedCpu} (`);
});

it("keeps a worker's young generation from growing", async () => {
  const probe = `const kept = Array.from({ length: 1e6 }, (_, at) => [at]);
    const young = getHeapSpaceStatistics().find(({ space_name }) => space_name === "new_space").space_size;
    throw new Error(\`\${kept.length} kept in \${Math.round(young / 2 ** 20)} MB\`);`;
  const folder = folderWith({
    "heap.mjs": `import { getHeapSpaceStatistics } from "node:v8"; ${backendSource("heap", probe)}`,
  });
  const run = await matmark(["run", ...ONE_CASE, "--backend", "heap.mjs"], folder);
  // Two halves of 16 MB, and any pages that V8 holds back. Left to grow, it would double at least once.
  expect(Number(/kept in (\d+) MB/.exec(run.json("out/results.json").results[0].reason)[1])).toBeLessThan(48);
});

describe("on Windows, Bun is its .exe and not npm's script", () => {
  afterEach(() => vi.unstubAllEnvs());
  it.each([
    ["in a project", "node_modules/.bin", "node_modules/bun/bin/bun.exe"],
    ["installed globally", "npm", "npm/node_modules/bun/bin/bun.exe"],
  ])("%s", (_name, onPath, exe) => {
    const folder = folderWith({ [`${onPath}/bun`]: "#!/bin/sh", [exe]: "" });
    vi.stubEnv("PATH", join(folder, onPath)).stubEnv("MATMARK_BUN", "");
    expect(findExecutable(BUN, "win32")).toBe(join(folder, exe));
  });
});
