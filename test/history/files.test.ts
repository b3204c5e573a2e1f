import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { readResults, readResultsOrHistory } from "../../src/formats/read/results-file.js";
import { historyPage } from "../../src/report/pages/history.js";
import { historyToMarkdown, historyToTerminal } from "../../src/report/text/history.js";
import { folderWith } from "../support/cli.js";

const SAMPLE = "test/samples/history-v1.json";
const sample = JSON.parse(readFileSync(SAMPLE, "utf8"));
const read = (data) =>
  readResultsOrHistory(join(folderWith({ "h.json": JSON.stringify(data) }), "h.json"), {}, () => {});

it("opens a stored history of version 1 whole", () => {
  expect(readResultsOrHistory(SAMPLE, {}, () => {})).toEqual(sample);
});

it("needs only the fields that every history has", () => {
  const change = { ratio: 1.3, low: 1.27, high: 1.33 };
  const key = { operation: "gemm", shape: "4x4", precision: "f64", backend: "mine" };
  const ratios = [
    { id: "1.0.0", ratio: 1, low: 1, high: 1 },
    { id: "1.1.0", ...change },
  ];
  const history = read({
    ...{ format: "matmark-history", version: 1, threshold: 5 },
    points: [{ id: "1.0.0" }, { id: "1.1.0", subject: "Tidy up" }],
    rows: [{ ...key, verdict: "slower", ratios, steps: [{ ids: ["1.1.0"], verdict: "slower", ...change }] }],
  });
  expect(historyToTerminal(history)).toMatch(/slower +gemm 4x4 f64 mine +\+30.0% +\+27.0% to \+33.0% +1.1.0 Tidy up\n/);
  expect(historyPage(history)).toContain("From 1.0.0 to 1.1.0: slower, +30.0%; 1 step");
});

it.each([
  [{ version: 2 }, "upgrade matmark"],
  [{ threshold: "5" }, "threshold must be a number"],
  [{ points: sample.points.slice(1) }, "which is not among its points"],
])("refuses a history with %j", (fields, cause) => expect(() => read({ ...sample, ...fields })).toThrow(cause));

it("is not taken for results", () => {
  expect(() => readResults(SAMPLE, {}, () => {})).toThrow("it is a history, not results");
});

it("says that no commit is to blame for a creep", () => {
  const [row] = sample.rows;
  const step = { ...row.steps[0], ids: sample.points.slice(1, 4).map(({ id }) => id), gradual: true };
  const text = historyToTerminal({ ...sample, rows: [{ ...row, steps: [step] }] }).replace(/\s+/g, " ");
  expect(text).toMatch(/spread over the 3 commits from \w{7} to \w{7}; .* No single commit is to blame $/);
});

it("cuts its Markdown to fit a comment, and says so", () => {
  const text = historyToMarkdown({ ...sample, rows: Array(1000).fill(sample.rows[0]) });
  expect(Buffer.byteLength(text)).toBeLessThan(65_536);
  expect(text).toMatch(/\d+ more cases did not fit here/);
});
