import { expect, it } from "vitest";
import { expectUsageError, folderWith, matmark, writeFiles } from "../support/cli.js";
import { git, repository } from "../support/repositories.js";

const benchOf = (tasks) => `import { bench } from "vitest"; import * as lib from "../lib.mjs";
  ${Object.entries(tasks)
    .map(([name, body]) => `bench("${name}", () => ${body});`)
    .join("\n")}`;
const libOf = (factor) => `export const scaled = (x) => [x, 2].map((each) => ${factor} * each);`;
const BASE = { "lib.mjs": libOf(2), "bench/a.bench.mjs": benchOf({ scaled: "lib.scaled(3)" }) };

it("run lists each group with its times, crowns none, and writes files that read back", async () => {
  const folder = folderWith({
    ...BASE,
    "bench/b.bench.mjs": benchOf({ litters: "Array(500).fill(0.5)", fails: "lib.absent()" }),
  });
  const run = await matmark(["run", "--quick", "--bench", "bench", "--out", "out"], folder);
  expect([run.code, run.stdout.includes("Speed over")]).toEqual([1, false]);
  expect(run.stdout).toMatch(
    /^a\.bench\.mjs\n +task +time.*\n +scaled +[\d.]+ [nµ]s[\s\S]*3 tasks in 2 groups, of which 1 failed/,
  );
  const { results } = run.json("out/results.json");
  expect(results[1]).toMatchObject({
    backend: "litters",
    replicates: 2,
    bytesPerCall: expect.toSatisfy((bytes) => bytes >= 4000),
  });
  const again = await matmark(["export", "out/results.csv", "--format", "json"], folder);
  expect(JSON.parse(again.stdout).results).toMatchObject(
    results.map(({ backend, benchFile }) => ({ backend, benchFile })),
  );
});

it("inspect looks into one task", async () => {
  const folder = folderWith({ ...BASE, "bench/b.bench.mjs": benchOf({ other: "1" }) });
  expectUsageError(await matmark(["inspect", "--bench", "bench"], folder), /one task.*--filter/);
  const run = await matmark(["inspect", "--bench", "bench", "--filter", "scaled", "--out", "out"], folder);
  expect(run.stdout).toMatch(/^a\.bench\.mjs > scaled\n +allocation: \d+ bytes per call\n +the task: optimised/);
});

async function regress(edits, prepare = () => {}, base = BASE) {
  const folder = repository(base);
  prepare(folder);
  writeFiles(folder, edits);
  const flags = ["--quick", "--budget", "0", "--threshold", "1e9", "--out", "out"];
  const run = await matmark(["regress", "--base", "HEAD", "--bench", "bench/*.mjs", ...flags], folder);
  const { rows } = run.json("out/comparison.json");
  return { ...run, rows, outcome: [run.code, ...rows.map(({ backend, verdict }) => `${backend} ${verdict}`)] };
}

it("regress warns of a changed answer, but not of one that was never the same, and follows a renamed file", async () => {
  const tasks = { scaled: "lib.scaled(3)", random: "lib.scaled(Math.random())" };
  const base = { ...BASE, "bench/a.bench.mjs": benchOf(tasks) };
  const run = await regress(
    { "lib.mjs": libOf(3) },
    (folder) => git(folder, "mv", "bench/a.bench.mjs", "bench/b.bench.mjs"),
    base,
  );
  expect(Object.fromEntries(run.rows.map(({ backend, answerChanged }) => [backend, answerChanged]))).toEqual({
    scaled: true,
    random: undefined,
  });
  expect([run.code, run.stdout]).toEqual([
    0,
    expect.stringMatching(/WARNING: The answer changed.*\s+b\.bench\.mjs\s+scaled/s),
  ]);
});

it.each([
  ["a task that now throws", { "lib.mjs": "export const scaled = null;" }, [1, "scaled broken"]],
  ["a file that no longer loads", { "lib.mjs": "export const {" }, [1, "scaled broken"]],
  [
    "only other tasks",
    { "bench/a.bench.mjs": benchOf({ other: "lib.scaled(1)" }) },
    [2, "scaled removed", "other added"],
  ],
])("regress does not pass %s", async (_name, edits, outcome) =>
  expect((await regress(edits)).outcome).toEqual(outcome),
);

it("regress gives a new bench file base's library, unless it imports none", async () => {
  const alone = 'import { bench } from "vitest"; bench("alone", () => Math.random());';
  const run = await regress({ ...BASE, "lib.mjs": libOf(3), "bench/z.bench.mjs": alone }, undefined, {
    "lib.mjs": libOf(2),
  });
  expect([run.outcome, run.rows[1].answerChanged]).toEqual([[0, "alone added", "scaled same"], true]);
});
