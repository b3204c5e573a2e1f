import { expect, it } from "vitest";
import { folderWith, matmark } from "../support/cli.js";
import { document, timed, untimed } from "../support/results.js";

const files = {
  "base/results.json": JSON.stringify(document([timed("a", 100), untimed("b", "unsupported")])),
  "head.json": JSON.stringify(document([timed("a", 150)])),
  "elsewhere.json": JSON.stringify(document([timed("a", 150)], { cpu: "Other CPU" })),
  summary: "earlier\n",
};

it("compare fails a slower head, writes its files and adds to the step summary", async () => {
  const run = await matmark(["compare", "base", "head.json", "--out", "out"], folderWith(files), {
    GITHUB_STEP_SUMMARY: "summary",
  });
  expect(run.code).toBe(1);
  expect(run.json("out/comparison.json").rows).toMatchObject([{ backend: "a", ratio: 1.5, verdict: "slower" }]);
  expect(run.read("summary")).toBe(`earlier\n\n${run.read("out/comparison.md")}`);
  expect(run.read("out/comparison.html")).toContain("Failed: 1 slower");
});

it("compare warns of another machine, and fails on it only when asked", async () => {
  const args = ["compare", "base", "elsewhere.json", "--out", "out"];
  expect(await matmark(args, folderWith(files))).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("WARNING: Different machines"),
  });
  expect((await matmark([...args, "--across-machines"], folderWith(files))).code).toBe(1);
});

it("compare is exit 2 with the cause if it compared nothing, and still writes its files", async () => {
  const folder = folderWith({ ...files, "other.json": JSON.stringify(document([timed("z", 1)])) });
  const args = ["compare", "base", "other.json", "--out", "out"];
  const run = await matmark(args, folder);
  expect([run.code, run.json("out/comparison.json").passed]).toEqual([2, false]);
  expect(run.stderr).toMatch(/matmark: no case was timed on both sides \(.* a: only base has it\).*--allow-empty/);
  expect((await matmark([...args, "--allow-empty"], folder)).code).toBe(0);
});

it("export writes to standard output, and says what the format could not hold", async () => {
  const { code, stdout, stderr } = await matmark(["export", "base", "--format", "bencher"], folderWith(files));
  expect([code, Object.keys(JSON.parse(stdout))]).toEqual([0, ["gemm 4x4 f64 a"]]);
  expect(stderr).toContain("Left out 1 result without a time");
});

it("report says how it grouped the files", async () => {
  const run = await matmark(["report", "base", "head.json", "elsewhere.json", "--out", "out"], folderWith(files));
  expect(run.stdout).toMatch(/^3 benchmarks in 2 runs on .*Test CPU.*\n1 benchmark in 1 run on .*Other CPU/);
  expect(run.read("out/report.html")).toContain("never pooled");
});
