import { describe, expect, it } from "vitest";
import { compare } from "../../src/compare.js";
import { parseResults } from "../../src/formats/read/results-file.js";

const read = (content, encoding = "utf8") =>
  parseResults(
    Buffer.from(typeof content === "string" ? content : JSON.stringify(content, null, 2), encoding),
    {},
    () => {},
  );
const rowsOf = (content, encoding) =>
  read(content, encoding).results.map(({ operation, backend, medianNs, reason }) => [
    operation,
    backend,
    medianNs ?? reason,
  ]);

const four = (root, ms) => ({
  files: ["a", "b"].map((folder) => ({
    filepath: `${root}/${folder}/x.bench.ts`,
    groups: [
      {
        fullName: `${folder}/x.bench.ts > g > ${folder}`,
        benchmarks: [{ name: "t", mean: 9, median: ms, sampleCount: 1e6 }],
      },
      {
        fullName: `${folder}/x.bench.ts`,
        benchmarks: [folder === "a" ? { name: "coarse", mean: 2e-5, median: 0 } : { name: "threw", rank: 1 }],
      },
    ],
  })),
});

const five = {
  startTime: 0,
  testResults: [
    {
      name: "C:\\work\\x.bench.ts",
      assertionResults: [
        {
          ancestorTitles: ["d"],
          title: "t",
          benchmarks: [
            {
              name: "d > t",
              tasks: [
                { name: "new", latency: { mean: 3, p50: 2 } },
                { name: "old", fromStore: true, latency: { p50: 1 } },
              ],
            },
          ],
        },
        { title: "early", failureMessages: ["Error: no\n    at x"], benchmarks: [] },
      ],
    },
  ],
};

it("reads version 4's file by median, in ns, under the names that a run gives", () => {
  expect(rowsOf(four("/here", 0.00005))).toEqual([
    ["g > a", "t", 50],
    ["a/x.bench.ts", "coarse", 20],
    ["g > b", "t", 50],
    ["b/x.bench.ts", "threw", "the file gives it no positive time"],
  ]);
});

it.each([
  ["as written", five, "utf8"],
  ["saved by PowerShell, after what was printed", `\uFEFF RUN v5\r\n${JSON.stringify(five)}\r\n`, "utf16le"],
  ["before what was printed", `${JSON.stringify(five)}\nJSON report written to x\n`, "utf8"],
])("reads version 5's file %s", (_name, content, encoding) => {
  expect(rowsOf(content, encoding)).toEqual([
    ["d > t", "new", 2e6],
    ["early", "(set-up)", "Error: no"],
  ]);
});

it("compares two of them from different folders, as measured once", () => {
  const verdicts = [1.3, 10].map((factor) => compare(read(four("/here", 1)), read(four("/there", factor))));
  expect(verdicts.map(({ rows }) => rows.find(({ operation }) => operation === "g > a").verdict)).toEqual([
    "unsure",
    "slower",
  ]);
  expect(verdicts[0].warnings.join()).toContain("matmark regress --bench");
});

describe("refuses by name", () => {
  it.each([
    [{ results: [{ name: "x", "median(elapsed)": 1e-9 }] }, /nanobench/],
    ["|  ns/op |  op/s |  err% | total | benchmark\n| 1.0 | 2 | 0.1% | 1 | x", /nanobench/],
    [{ layout: [], benchmarks: [{ alias: "x", runs: [{ stats: { avg: 1 } }] }] }, /mitata.*--bench/],
    ["benchmark   avg (min … max) p75 / p99\nx  1 ns/iter", /mitata/],
    ["sort x 1,234 ops/sec ±0.50% (90 runs sampled)", /benchmark\.js.*--bench/],
    [[{ name: "x", hz: 1, stats: { rme: 1 } }], /benchmark\.js/],
    ['window.BENCHMARK_DATA = {\n"lastUpdate": 1, "entries": {}\n}', /github-action-benchmark's data\.js/],
    ['window.BENCHMARK_DATA =\n{ "lastUpdate": 1, "entries": {} };', /github-action-benchmark's data\.js/],
    ["---\nBenchmark   Time   CPU   Iterations\n---\n\u001b[32mBM_x  1 ns  1 ns  9", /console table.*--benchmark_out=/],
    ['import { Bench } from "tinybench";\n{\n}', /a bench file.*run --bench/],
    [{ testResults: [] }, /tests with no benchmarks/],
    [
      { files: [{ filepath: "x", groups: [{ fullName: "x", benchmarks: [{ name: "t", mean: "1" }] }] }] },
      /benchmarks\[0\]\.mean must be a number/,
    ],
  ])("%j", (content, cause) => expect(() => read(content)).toThrow(cause));
});
