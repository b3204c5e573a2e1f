import { expect, it } from "vitest";
import { problemOf } from "../../src/accuracy/judge.js";
import { fromRows } from "../../src/reference/matrix.js";
import { accuracyTables } from "../../src/report/text/accuracy.js";
import { backendSource, folderWith, matmark } from "../support/cli.js";

it.each([
  ["inverse", [0.5, 0, 0, 0.25], "accurate", true],
  ["inverse", [0.5, 0, 0, 0.2500001], "wrong", false],
  ["inverse", [0.5, 0, 0, Number.NaN], "flagged", false],
  ["inverse", null, "refused", false],
  ["either", null, "refused", true],
  ["no inverse", null, "refused", true],
  ["no inverse", [1e16, 0, 0, 1], "flagged", true],
  ["no inverse", [-18.29, 0, 0, 1], "wrong", false],
])("where it expects %s, calls the answer %j %s", (expects, values, outcome, pass) => {
  const { judge } = problemOf(
    { expects },
    fromRows([
      [2, 0],
      [0, 4],
    ]),
    "f64",
  );
  expect(judge(values ? { values: values.map(String) } : { refusal: "null" })).toMatchObject({ outcome, pass });
});

it("prints the error beside each failure", () => {
  const row = (kind, judgement) => ({ backend: "b", precision: "f64", shape: "4x4", kind, status: "ok", ...judgement });
  const wrong = { outcome: "wrong", pass: false };
  const rows = [row("near", { ...wrong, error: 1e-13 }), row("far", { ...wrong, error: 8.3 }), row("singular", wrong)];
  expect(accuracyTables(rows)[0].rows.map(([, cell]) => cell)).toEqual([
    "FAIL wrong 1.0e-13",
    "FAIL wrong 8.3e0",
    "FAIL wrong (no inverse)",
  ]);
});

it("passes the kernel on every row, and shows gl-matrix's silent error on a nearly rank-one matrix", async () => {
  const run = await matmark([
    "accuracy",
    "--backend",
    "fixed-js,fixed-simd,fixed-batch,gl-matrix",
    "--timeout",
    "200",
    "--out",
    "out",
  ]);
  const { rows } = run.json("out/accuracy.json");
  const kernel = rows.filter(({ backend }) => backend.startsWith("fixed"));
  expect(kernel).toHaveLength(3 * (3 * (2 * 15 + 11 + 2 * 6 + 11) + 4 * 2 * 3 * 10));
  expect(kernel.filter(({ pass }) => !pass)).toEqual([]);
  const theirs = rows.find(
    (row) => row.backend === "gl-matrix" && row.condition === 1e9 && row.kind.startsWith("many"),
  );
  expect(theirs).toMatchObject({ shape: "4x4", precision: "f64", outcome: "wrong", pass: false });
  expect(theirs.error).toBeGreaterThan(0.5);
  expect([run.code, run.stdout]).toEqual([0, expect.stringMatching(/scaled very small .*FAIL refused/)]);
});

it("shows which decompositions hang or are wrong, as findings", async () => {
  const faulty = `qr: (m, n) => (outs, a) => { while (a.some(Number.isNaN)); return naive.qr(m, n)(outs, a); }`;
  const args = ["--operation", "qr", "--shape", "3x3,4x4", "--precision", "f64", "--timeout", "16", "--out", "out"];
  const run = await matmark(
    ["accuracy", ...args, "--backend", "mine.mjs"],
    folderWith({ "mine.mjs": backendSource("mine", undefined, faulty) }),
  );
  expect(run.code, run.stderr).toBe(0);
  for (const line of [
    /graded +accurate/,
    /scaled very small +FAIL wrong/,
    /holds NaN +FAIL hung/,
    /holds Infinity +flagged/,
  ])
    expect(run.stdout).toMatch(line);
});

it("asks a backend again, alone, before it calls it hung", async () => {
  const stalls = `qr: (m, n) => (outs, a) => {
    if (a.some(Number.isNaN) && !fs.existsSync("stalled")) for (fs.writeFileSync("stalled", "");;);
    return naive.qr(m, n)(outs, a); }`;
  const args = ["--operation", "qr", "--shape", "3x3", "--precision", "f64", "--timeout", "8", "--out", "out"];
  const folder = folderWith({ "mine.mjs": `import fs from "node:fs"; ${backendSource("mine", undefined, stalls)}` });
  const run = await matmark(["accuracy", ...args, "--backend", "mine.mjs"], folder);
  expect([run.read("stalled"), run.stdout]).toEqual(["", expect.stringMatching(/holds NaN +flagged/)]);
});
