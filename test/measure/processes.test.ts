import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, it, vi } from "vitest";
import { v8Flags } from "../../src/measure/runtimes/child-process.js";
import { measuringEnvironment } from "../../src/measure/runtimes/engine-settings.js";
import { BUN, findExecutable } from "../../src/measure/runtimes/executable.js";
import { TimeLimit } from "../../src/measure/schedule/time-limit.js";
import { backendSource, folderWith, matmark, ONE_CASE } from "../support/cli.js";

it("goes on without pinning where the system has no way to, and says so", async () => {
  const run = await matmark(["run", ...ONE_CASE, "--backend", "naive"], folderWith(), { PATH: "" });
  expect(run.json("out/results.json")).toMatchObject({ environment: { pinned: false }, results: [{ status: "ok" }] });
  expect(run.stdout).toContain("could not be pinned");
});

it.runIf(process.platform === "linux")("records the CPU that its rounds are on", async () => {
  const note = `if (count % 64 === 0) writeFileSync("cpus-" + /Cpus_allowed_list:\\s*(.*)/.exec(readFileSync("/proc/self/status", "utf8"))[1], "");
    return right(out, a, b);`;
  const folder = folderWith({
    "where.mjs": `import { readFileSync, writeFileSync } from "node:fs"; ${backendSource("where", note)}`,
  });
  const { environment } = (await matmark(["run", ...ONE_CASE, "--backend", "where.mjs"], folder)).json(
    "out/results.json",
  );
  expect(readdirSync(folder)).toContain(`cpus-${environment.pinnedCpu}`);
});

it("gets a loop its final code within the least number of calls that a warm-up makes", () => {
  const built = (path) => JSON.stringify(new URL(`../../dist/${path}.js`, import.meta.url).href);
  const program = `const { Loop } = await import(${built("measure/worker/loop")}), { Walk } = await import(${built("measure/worker/walk")});
    const { trialFor } = await import(${built("benchmarks/trial")}), { unpack } = await import(${built("benchmarks/pool")});
    const { gemm } = await import(${built("benchmarks/core/gemm")}), naive = (await import(${built("backends/naive")})).default;
    const { graph, pool } = trialFor({ operation: gemm, shape: "6x6", precision: "f64" }, 1);
    const loop = new Loop(naive, graph, "f64", unpack(pool)), walk = new Walk(loop);
    for (let calls = 0; calls < 4000; calls += walk.matricesPerStride) walk.take(1);
    console.log(%ActiveTierIsTurbofan(loop.run));`;
  const flags = [...v8Flags(), "--allow-natives-syntax", "--input-type=module", "--eval", program];
  expect(execFileSync(process.execPath, flags, { encoding: "utf8" })).toMatch(/true/);
});

it("counts each backend's garbage", async () => {
  // A thousand doubles and the array's two headers, and what is left unused at the end of each of the heap's pages.
  const littering = "globalThis.kept = blank.slice(); return right(out, a, b);";
  const folder = folderWith({
    "litters.mjs": `const blank = Array(1000).fill(0.5); ${backendSource("litters", littering)}`,
  });
  const run = await matmark(["run", ...ONE_CASE, "--backend", "litters.mjs,naive,fixed-simd"], folder);
  expect(run.json("out/results.json").results.map(({ bytesPerCall }) => bytesPerCall)).toEqual([
    expect.toSatisfy((bytes) => bytes >= 8048 && bytes < 8300),
    0,
    0,
  ]);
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

it("keeps coverage and engine options from its workers, and names a preloaded module", async () => {
  const telling = "throw new Error(JSON.stringify([process.env.NODE_V8_COVERAGE, process.env.NODE_OPTIONS]));";
  const folder = folderWith({ "b.mjs": backendSource("b", telling), "my hook.cjs": "" });
  const run = await matmark(["run", ...ONE_CASE, "--backend", "b.mjs"], folder, {
    NODE_V8_COVERAGE: folderWith(),
    NODE_OPTIONS: '--interpreted-frames-native-stack -r "./my hook.cjs" --stack-trace-limit=9 --conditions=mine',
  });
  expect(run.json("out/results.json").results[0].reason).toContain(
    JSON.stringify([null, '-r "./my hook.cjs" --conditions=mine']),
  );
  expect(run.stdout).toContain('NODE_OPTIONS has -r "./my hook.cjs"');
});

it("keeps the other engines' options from theirs too", () => {
  const env = { BUN_JSC_useJIT: "0", JIT_OPTION_ion: "0", CHROMIUM_FLAGS: "x", NODE_OPTIONS: "--jitless", MINE: "1" };
  expect(measuringEnvironment(env)).toEqual({ MINE: "1", NODE_OPTIONS: "" });
});

describe("a time limit", () => {
  afterEach(() => vi.useRealTimers());

  it.each([
    [0, 1000],
    [0.75, 4000],
  ])("of a second, for a worker that waits for a CPU %d of the time, ends after %d ms", (share, ms) => {
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "performance"] });
    const began = performance.now();
    let lasted = 0;
    new TimeLimit(1000, "").start({ waitedMs: () => share * (performance.now() - began) }, () => {
      lasted = performance.now() - began;
    });
    vi.runAllTimers();
    expect(Math.abs(lasted - ms)).toBeLessThan(80);
  });
});
