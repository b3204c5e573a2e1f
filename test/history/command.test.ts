import { readdirSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { backendSource, expectUsageError, folderWith, matmark, ONE_CASE, start, writeFiles } from "../support/cli.js";
import { git, repository } from "../support/repositories.js";

/** No outcome here depends on the machine's speed. */
const UNTIMED = ["--budget", "0", "--threshold", "1e9"];
const HOSTILE = "Flip <img src=x> `it` $(touch hacked) | @all \u001b[2J";

function withCommits(first, ...later) {
  const folder = repository(first);
  for (const [subject, files] of later) {
    writeFiles(folder, files);
    git(folder, "add", ".");
    git(folder, "commit", "--allow-empty", "-m", subject);
  }
  return folder;
}

const treesIn = (folder) => readdirSync(folder).filter((name) => /^matmark-\w{6}$/.test(name));
const idOf = (folder, ref) => git(folder, "rev-parse", ref).trim();
const stateOf = (folder) =>
  ["status --porcelain", "for-each-ref", "worktree list"].map((each) => git(folder, ...each.split(" ")));

it("names the commit that broke a backend, beside those that do not build or load", async () => {
  const library = (sign) => ({ "library.mjs": `export const sign = ${sign};` });
  const folder = withCommits(
    { ...library(1), "build.mjs": "" },
    ["Break the build", { "build.mjs": "process.exit(3)" }],
    ["Mend it", { "build.mjs": "" }],
    ["A typo", library("")],
    [HOSTILE, library(-1)],
    ["Go on", {}],
  );
  // The adapter was written today.
  const adapter = backendSource("mine", "right(out, a, b); out[0] *= sign; return out;");
  writeFiles(folder, { "mine.mjs": `import { sign } from "./library.mjs"; ${adapter}` });
  const [before, TMPDIR] = [stateOf(folder), folderWith()];
  const flags = ["--backend", "./mine.mjs", "--build", "node build.mjs", ...ONE_CASE, ...UNTIMED];
  const run = await matmark(["history", "HEAD~5..HEAD", ...flags], folder, {
    TMPDIR,
    GITHUB_STEP_SUMMARY: "out/summary",
  });

  const { points, rows, complete } = run.json("out/history.json");
  expect({ code: run.code, complete }).toEqual({ code: 1, complete: true });
  expect(points.map(({ skipped }) => skipped ?? "")).toEqual(
    [/^$/, /build failed.*code 3/, /^$/, /did not load/, /^$/, /^$/].map((each) => expect.stringMatching(each)),
  );
  const ids = [idOf(folder, "HEAD~2"), idOf(folder, "HEAD~1")];
  expect(rows).toMatchObject([{ backend: "mine", verdict: "broken", steps: [{ ids, verdict: "broken" }] }]);
  expect(rows[0].ratios.map(({ id }) => id)).toEqual([idOf(folder, "HEAD~5"), idOf(folder, "HEAD~3")]);
  expect(run.stdout.replace(/\s+/g, " ")).toContain(
    `one of ${ids[0].slice(0, 7)} A typo; ${ids[1].slice(0, 7)} Flip <img`,
  );
  expect(run.stdout).not.toContain("\u001b");
  for (const file of ["history.md", "history.html"]) expect(run.read(`out/${file}`)).not.toContain("<img");
  expect(run.read("out/summary").trim()).toBe(run.read("out/history.md").trim());
  expect(stateOf(folder)).toEqual(before);
  expect(treesIn(TMPDIR)).toEqual([]);

  const again = await matmark(["report", "out", "--out", "out/again"], folder);
  const mainOf = (file) => run.read(file).match(/<main>.*<\/main>/s)[0];
  expect(mainOf("out/again/report.html")).toBe(mainOf("out/history.html"));
  expect(again).toMatchObject({ code: 0, stdout: run.stdout });
});

it("runs today's bench file and its helpers, and each commit's baseline, on each commit's library", async () => {
  const library = (body) => ({ "src/double.mjs": `export const double = (x) => { ${body} };` });
  const folder = withCommits(library("return 2 * x"), ["Refuse", library("throw new Error('no')")], ["Go on", {}]);
  writeFiles(folder, {
    "bench/inputs.mjs": "export const x = 3;",
    "bench/double.bench.mjs": `import { bench } from "vitest"; import { x } from "./inputs.mjs";
      import { double } from "../src/double.mjs"; bench("double", () => double(x));`,
    "twice.mjs": `import { formula, general } from "${new URL("../../dist/formula/index.js", import.meta.url)}";
      import { double } from "./src/double.mjs";
      export default formula({ name: "twice", inputs: { x: general(1, 1) }, compute: ({ x }) => ({ y: x.add(x) }),
        baseline: ({ y }, { x }) => { y[0] = double(x[0]); } });`,
  });
  const flags = ["--bench", "bench", "--operation", "./twice.mjs", "--backend", "baseline", "--precision", "f64"];
  const run = await matmark(["history", "HEAD", "--points", "2", ...flags, "--quick", "--out", "out"], folder);
  const broken = { verdict: "broken", steps: [{ ids: [idOf(folder, "HEAD~1")] }] };
  expect(run.code, run.stderr).toBe(1);
  expect(run.json("out/history.json").rows).toMatchObject([
    { operation: "twice", ...broken },
    { backend: "double", benchFile: "bench/double.bench.mjs", ...broken },
  ]);
});

describe("with a backend that is all in one new file", () => {
  const folder = withCommits({}, ["Two", {}]);
  writeFiles(folder, { "mine.mjs": backendSource("mine") });
  const args = ["history", "HEAD~1..", "--backend", "./mine.mjs", ...ONE_CASE];

  it("does not pass what it has only timed against itself", async () => {
    const run = await matmark(args, folder);
    expect(run.stderr).toMatch(/no case was timed at two points .*ran none of .* own code.*--allow-empty/);
    expect([run.code, (await matmark([...args, "--allow-empty"], folder)).code]).toEqual([2, 0]);
  });

  it.each([
    [[], /either a range .* or --versions/],
    [["HEAD", "--versions", "a@1"], /either a range/],
    [["HEAD", "--points", "1"], /--points must be a whole number of 2 or more/],
    [["HEAD"], /same code at every point; give your own/],
    [["HEAD", "--backend", "./none.mjs"], /is in neither tree/],
    [["HEAD", "--backend", "./mine.mjs", "--build", "exit 1"], /every point was skipped.*code 1/],
  ])("refuses %j", async (flags, cause) => expectUsageError(await matmark(["history", ...flags], folder), cause));
});

it("keeps what it has measured after Ctrl-C, and leaves no tree", async () => {
  const [notes, TMPDIR] = [folderWith(), folderWith()];
  const source = `import { writeFileSync } from "node:fs"; writeFileSync(${JSON.stringify(notes)} + "/" + process.pid, "");
    ${backendSource("mine")}`;
  const folder = withCommits({ "mine.mjs": source }, ["Two", {}]);
  const { child, done } = start(["history", "HEAD", "--backend", "./mine.mjs", ...ONE_CASE], folder, { TMPDIR });
  await expect.poll(() => readdirSync(notes).length, { timeout: 60_000, interval: 10 }).toBeGreaterThan(4);
  child.kill("SIGINT");
  const run = await done;
  expect(run.code).toBe(130);
  expect(run.json("out/history.json")).toMatchObject({ complete: false, rows: [{ ratios: [{ ratio: 1 }, {}] }] });
  expect(run.stdout).toContain("interrupted");
  expect(treesIn(TMPDIR)).toEqual([]);
});
