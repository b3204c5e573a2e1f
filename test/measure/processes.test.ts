import { join } from "node:path";
import { afterEach, describe, expect, it, vi } from "vitest";
import { BUN, findExecutable } from "../../src/measure/runtimes/executable.js";
import { backendSource, folderWith, matmark, ONE_CASE } from "../support/cli.js";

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
