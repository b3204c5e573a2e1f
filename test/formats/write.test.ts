import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { WRITERS } from "../../src/cli/export-formats.js";
import { parseResults } from "../../src/formats/read/results-file.js";
import { markdownText, shellWord } from "../../src/report/text/escape.js";
import { toTerminal } from "../../src/report/text/results.js";
import { document, timed, untimed } from "../support/results.js";

const HOSTILE = [
  "=1+1",
  "+x",
  "-x",
  "@x",
  "'=x",
  "'",
  " a ",
  "a;=1",
  'a"b,c',
  "x_mean",
  "a\nb",
  "sum<float></script>",
  "\u001b[2Ja|b",
  "[\n1\n]",
];
const plainResults = document([timed("a", 40), timed("b", 2.5, { batch: 64 }), untimed("c", "wrong")]);

it.each(["json", "csv", "google-benchmark"])(
  "reads back the cases and medians that it wrote as %s, whatever the names",
  (format) => {
    const name = fc.oneof(
      fc.constantFrom(...HOSTILE),
      fc.string({ minLength: 1, unit: "grapheme" }).filter((text) => text.trim() !== ""),
    );
    const essentials = ({ results }) =>
      results.map(({ operation, shape, precision, backend, batch, status, medianNs, reason }) => [
        operation,
        shape,
        precision,
        backend,
        batch,
        status,
        medianNs,
        reason,
      ]);
    const property = fc.property(name, name, fc.integer({ min: 1, max: 1e9 }), (backend, reason, picoseconds) => {
      const data = document([
        timed(backend, picoseconds / 1000),
        timed(backend, 7, { shape: "6x6", batch: 8, roundsNs: [] }),
        untimed(backend, "wrong", { operation: reason, shape: "8x8", reason }),
      ]);
      expect(essentials(parseResults(Buffer.from(WRITERS[format].write(data)), {}, () => {}))).toEqual(
        essentials(data),
      );
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  },
);

it.each(["json", "csv", "google-benchmark"])("keeps how a backend ran in %s", (format) => {
  const manner = { fused: true, composed: "invertSpd from invert", ownMemory: true };
  const written = WRITERS[format].write(document([timed("Eigen", 40, manner)]));
  expect(parseResults(Buffer.from(written), {}, () => {}).results).toMatchObject([{ backend: "Eigen", ...manner }]);
});

it("gives compare.py a row for each repetition, in one unit", () => {
  const { context, benchmarks } = JSON.parse(WRITERS["google-benchmark"].write(plainResults));
  expect(context.json_schema_version).toBe(1);
  expect(benchmarks.slice(0, 3)).toMatchObject(
    [20, 40, 80].map((ns) => ({ name: "gemm_a_4x4_double", real_time: ns, cpu_time: ns, time_unit: "ns" })),
  );
});

it("leaves results without a time out of the trackers' formats", () => {
  expect(JSON.parse(WRITERS["github-action"].write(plainResults))).toMatchObject([
    { name: "gemm 4x4 f64 a", unit: "ns", value: 40, range: "± 0.16" },
    { name: "gemm 4x4 f64 b", unit: "ns", value: 2.5 },
  ]);
  expect(JSON.parse(WRITERS.bencher.write(plainResults))).toEqual({
    "gemm 4x4 f64 a": { latency: { value: 40, lower_value: 39.84, upper_value: 40.16 } },
    "gemm 4x4 f64 b": { latency: { value: 2.5, lower_value: 2.49, upper_value: 2.51 } },
  });
});

it("writes version 1 of Bencher's format under the same names", () => {
  expect(JSON.parse(WRITERS["bencher-v1"].write(plainResults))["gemm 4x4 f64 a"]).toEqual([
    { measures: { latency: { value: 40, lower_value: 39.84, upper_value: 40.16 } } },
  ]);
});

it("gives compare.py the aggregates of each benchmark's repetitions", () => {
  const { benchmarks } = JSON.parse(
    WRITERS["google-benchmark"].write(document([timed("a", 4, { roundsNs: [2, 4, 9] })])),
  );
  expect(benchmarks.slice(3).map((row) => [row.name.replace(row.run_name, ""), row.run_type, row.real_time])).toEqual([
    ["_mean", "aggregate", 5],
    ["_median", "aggregate", 4],
    ["_stddev", "aggregate", expect.closeTo(Math.sqrt(13), 12)],
    ["_cv", "aggregate", expect.closeTo(Math.sqrt(13) / 5, 12)],
  ]);
});

describe("users' text stays text", () => {
  const hostile = document(HOSTILE.map((name) => untimed(name, "failed", { reason: `${name} ${"long ".repeat(40)}` })));

  it("in a spreadsheet", () => {
    expect(
      parse(WRITERS.csv.write(hostile))
        .flat()
        .filter((cell) => /^[=+\-@\t\r]/.test(cell)),
    ).toEqual([]);
  });

  it("in the terminal, within 100 columns", () => {
    const timedToo = [...hostile.results, ...HOSTILE.map((name, at) => timed(name, 1 + at, { shape: "6x6" }))];
    const text = Object.values(toTerminal(document(timedToo))).join("");
    expect(text).not.toContain("\u001b");
    expect(Math.max(...text.split("\n").map(({ length }) => length))).toBeLessThanOrEqual(100);
  });

  it("in Markdown", () => {
    expect(["gl-matrix", "*a*", "[x](http://y)", "@all", "a|<b>", "a\nb"].map(markdownText)).toEqual([
      ...["gl-matrix", "`*a*`", "`[x](http://y)`", "`@all`", "a&#124;&#60;b&#62;", "a b"],
    ]);
  });

  it("in a command", () => expect(["a.mjs", "it's $(x)"].map(shellWord)).toEqual(["a.mjs", "'it'\\''s $(x)'"]));
});

it("calls an interval of many orders of magnitude unsettled, wherever people or their tools would read it", () => {
  const wide = document([timed("a", 7000, { lowNs: 0.198, highNs: 299e6, replicates: 2 })]);
  for (const format of ["markdown", "github-action", "bencher"])
    expect(WRITERS[format].write(wide)).not.toMatch(/0\.198|299|1[45]\d{7}/);
  expect(WRITERS.markdown.write(wide)).toMatch(/measure again[\s\S]*\| 7,000 \| unsettled \|/);
});
