import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { run as runFromCode } from "../../dist/index.js";
import { backendSource, expectUsageError, folderWith, isRunning, matmark, ONE_CASE, start } from "../support/cli.js";

it("writes its three files, the table to standard output and progress to standard error", async () => {
  const folder = folderWith();
  const run = await matmark(["run", ...ONE_CASE, "--shape", "6x6", "--backend", "fixed-simd,gl-matrix"], folder);
  expect(run.code).toBe(0);
  expect(readdirSync(join(folder, "out"))).toEqual(["report.html", "results.csv", "results.json"]);
  const data = run.json("out/results.json");
  expect(data).toMatchObject({
    format: "matmark",
    version: 1,
    complete: true,
    settings: { seed: 1 },
    environment: { runtime: "node", libraries: { "gl-matrix": expect.stringMatching(/^3\./) } },
  });
  expect(data.results.map(({ status }) => status)).toEqual(["ok", "ok", "ok", "unsupported"]);
  expect(
    data.results
      .slice(0, 3)
      .every(({ lowNs, medianNs, highNs }) => 0 < lowNs && lowNs <= medianNs && medianNs <= highNs),
  ).toBe(true);
  expect(run.stdout).toMatch(/^gemm\n.*95% interval[\s\S]*Verdict: f64[\s\S]*gl-matrix .* 1\/2 +partial/);
  expect(run.stdout).toMatch(/Measured on .*\n\nSpeed over .* 4x4 .*\n.* gl-matrix .*\n.* its own memory .*×/);
  expect(data.results.map(({ ownMemory }) => ownMemory)).toEqual([true, undefined, true, undefined]);
  expect(run.stderr).toMatch(/^\d+%.*gemm/);
});

it("prints a larger run as one grid, unless it is asked for the details", async () => {
  const args = ["run", "--quick", "--operation", "gemm,similarity", "--backend", "fixed-js,naive", "--out", "out"];
  const [brief, full] = await Promise.all([matmark(args), matmark([...args, "--details"])]);
  expect(brief.stdout).toMatch(/^ns per matrix +fixed-js +naive\ngemm 4x4 f64 /);
  expect(brief.stdout).not.toContain("95% interval");
  expect(full.stdout).toMatch(/^gemm\n.*95% interval.*bytes\n[\s\S]*\nns per matrix/);
});

it("gives each faulty backend its reason and no time, and goes on", async () => {
  const faults = {
    wrong: "return out.fill(1);",
    throws: 'throw new Error("boom");',
    hangs: "for (;;);",
    exits: "process.exit(7);",
    crashes: 'process.kill(process.pid, "SIGKILL");',
  };
  const files = Object.entries(faults).map(([name, body]) => [
    `${name}.mjs`,
    backendSource(name, `if (m === 4) { ${body} } return right(out, a, b);`),
  ]);
  const args = [
    "run",
    ...ONE_CASE,
    "--shape",
    "6x6",
    "--timeout",
    "4",
    "--backend",
    files.map(([file]) => file).join(),
  ];
  const run = await matmark(args, folderWith(Object.fromEntries(files)));
  const { results } = run.json("out/results.json");
  expect(results.slice(0, 5).map(({ status, reason, medianNs }) => [status, reason, medianNs])).toEqual([
    ["wrong", expect.stringContaining("relative error"), undefined],
    ["failed", "multiply(4, 4, 4) threw Error: boom (at throws.mjs:5)", undefined],
    ["failed", expect.stringContaining("timed out after 4 s"), undefined],
    ["failed", "its process exited with code 7", undefined],
    ["failed", expect.stringMatching(/its process (was killed|exited)/), undefined],
  ]);
  expect(results.slice(5).map(({ status }) => status)).toEqual(Array(5).fill("ok"));
  expect(run.stdout).toContain("throws, gemm 4x4 f64: failed: multiply(4, 4, 4) threw Error: boom (at throws.mjs:5)");
  expect(run.code).toBe(1);
});

it.skipIf(process.platform === "win32")("keeps what has finished on Ctrl-C, and leaves no child running", async () => {
  const hangInSecondProcess = `globalThis.isSecond ??= fs.existsSync("out/results.json");
    if (globalThis.isSecond) { fs.writeFileSync("pid", String(process.pid)); for (;;); }
    return right(out, a, b);`;
  const folder = folderWith({ "b.mjs": `import fs from "node:fs"; ${backendSource("b", hangInSecondProcess)}` });
  const { child, done } = start(["run", ...ONE_CASE, "--shape", "6x6", "--backend", "b.mjs"], folder);
  await expect.poll(() => existsSync(join(folder, "pid")), { timeout: 60_000 }).toBe(true);
  child.kill("SIGINT");
  const run = await done;
  expect(run.code).toBe(130);
  expect(run.json("out/results.json")).toMatchObject({
    complete: false,
    results: Array(2).fill({ status: "ok", replicates: 1 }),
  });
  expect(run.read("out/report.html")).toContain("interrupted");
  expect(isRunning(Number(readFileSync(join(folder, "pid"), "utf8")))).toBe(false);
});

describe("bad usage is exit 2, with the cause and the choices", () => {
  it.each([
    [["run", "--backend", "glmatrix"], /unknown backend "glmatrix"; did you mean "gl-matrix"\? choose from fixed-simd/],
    [["run", "--backend", "./absent.mjs"], /no file at .*absent\.mjs/],
    [["run", "--operation", "gem"], /did you mean "gemm"/],
    [["run", "--suite", "all"], /choose from core, tracking, geometry, basics/],
    [["run", "--precision", "f16"], /choose from f64, f32/],
    [["run", "--operation", "inversion", "--shape", "6x8"], /inversion has any square up to 32x32/],
    [["run", "--runtime", "deno"], /choose from node, bun, chromium, firefox/],
    [["run", "--seed", "1.5"], /seed must be a whole number/],
    [["run", "--timeout", "soon"], /--timeout.*Give a number/],
    [
      ["run", ...ONE_CASE, "--backend", "naive", "--out", "file/below"],
      /cannot write to the output folder "file\/below"/,
    ],
    [["run", "--quik"], /unknown option '--quik'.*--quick/],
    [["export", "file", "--format", "xml"], /Allowed choices are json, csv/],
    [["report", "absent.json"], /absent\.json: there is no such file/],
    [["compare", "file", "file"], /file: it is empty/],
    [["inspect", "--backend", "naive"], /inspect takes one case/],
  ])("%j", async (args, cause) => expectUsageError(await matmark(args, folderWith({ file: "" })), cause));

  it("and a thrown error from code", async () => {
    await expect(runFromCode({ backends: ["naive"] })).rejects.toThrow(/unknown option "backends"; choose from suite/);
  });
});

it("lists what each backend supports", async () => {
  const { stdout, code } = await matmark(["list", "--backend", "gl-matrix,naive"]);
  expect(code).toBe(0);
  expect(stdout).toMatch(
    /gl-matrix 3.*: f64, f32[\s\S]*gemm +4x4\n[\s\S]*kalman-update +unsupported[\s\S]*naive[\s\S]*gemm +4x4 6x6 6x8 8x8\n/,
  );
});

it("says on screen what a user's backend lacks, and what it may have misspelt", async () => {
  const source = `export default { name: "mine", precisions: ["f64"], matrix: Float64Array.from.bind(Float64Array),
    values: (m) => m, add: () => undefined, inverse() {}, valuelayout: "column-major", helper() {} };`;
  const formula = `import { formula, general } from ${JSON.stringify(new URL("../../dist/formula/index.js", import.meta.url).href)};
    export default formula({ name: "f", inputs: { a: general(2, 2) }, compute: ({ a }) => ({ b: a.multiply(a).add(a).invert() }) });`;
  const args = ["run", "--quick", "--operation", "f.mjs", "--backend", "mine.mjs,naive", "--out", "out"];
  const { stdout } = await matmark(args, folderWith({ "mine.mjs": source, "f.mjs": formula }));
  expect(stdout).toContain("Unsupported: mine offers f64 only. It has no multiply, add(2, 2) or invert.");
  expect(stdout.match(/"\w+" is not used; did you mean "\w+"/g)).toEqual([
    '"inverse" is not used; did you mean "invert"',
    '"valuelayout" is not used; did you mean "valueLayout"',
  ]);
});
