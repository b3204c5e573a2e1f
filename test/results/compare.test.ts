import { expect, it } from "vitest";
import { compare } from "../../src/compare.js";
import { comparisonToMarkdown } from "../../src/formats/comparison-text.js";
import { document, timed, untimed } from "../support/results.js";

it("gives each case its verdict, worst first", () => {
  const both = [timed("same", 100), untimed("never", "unsupported")];
  const base = ["slower", "faster", "unsure", "now wrong", "now failed", "now unsupported", "removed"].map((name) =>
    timed(name, 100),
  );
  const head = [
    ...[timed("slower", 120), timed("faster", 80), timed("unsure", 105), timed("added", 1), timed("mended", 1)],
    ...["wrong", "failed", "unsupported"].map((status) => untimed(`now ${status}`, status)),
  ];
  const comparison = compare(document([...both, ...base, untimed("mended", "wrong")]), document([...both, ...head]));
  expect(comparison).toMatchObject({
    format: "matmark-comparison",
    version: 1,
    threshold: 5,
    passed: false,
    warnings: [],
  });
  expect(comparison.rows.map(({ backend, verdict }) => `${backend}: ${verdict}`)).toEqual([
    ...["now wrong: broken", "now failed: broken", "now unsupported: broken", "slower: slower", "unsure: unsure"],
    ...["removed: removed", "mended: added", "added: added", "faster: faster", "same: same"],
  ]);
  expect(comparison.rows[3].ratio).toBe(1.2);
});

it("follows the threshold", () => {
  const verdicts = [5, 30].map(
    (threshold) => compare(document([timed("a", 100)]), document([timed("a", 120)]), { threshold }).rows[0].verdict,
  );
  expect(verdicts).toEqual(["slower", "same"]);
  expect(() => compare(document([]), document([]), { threshold: -1 })).toThrow(/threshold/);
});

it("does not fail on timings from another machine unless asked, but does on a broken case", () => {
  const [base, head] = [document([timed("a", 100)]), document([timed("a", 200)], { cpu: "Other CPU" }, { seed: 2 })];
  expect(compare(base, head)).toMatchObject({
    passed: true,
    warnings: [
      expect.stringContaining("CPU Test CPU on base, Other CPU on head"),
      expect.stringContaining("seed 1 on base, 2 on head"),
    ],
  });
  expect(compare(base, head, { acrossMachines: true }).passed).toBe(false);
  expect(compare(base, { ...head, results: [untimed("a", "wrong")] }).passed).toBe(false);
});

it("claims no interval for a case that was measured once", () => {
  const { rows } = compare(document([timed("a", 100, { replicates: 1 })]), document([timed("a", 200)]));
  expect(rows).toMatchObject([{ ratio: 2, low: null, high: null, verdict: "unsure" }]);
});

it("folds unchanged rows in Markdown, and keeps the worst when space is short", () => {
  const rows = (slowNs) => [...Array.from({ length: 300 }, (_, at) => timed(`b${at}`, 100)), timed("culprit", slowNs)];
  const comparison = compare(document(rows(100)), document(rows(300)));
  expect(comparisonToMarkdown(comparison)).toMatch(
    /\| slower \|.*culprit.*\+200\.0%[\s\S]*<details><summary>300 unchanged cases/,
  );
  const short = comparisonToMarkdown(comparison, 2000);
  expect(Buffer.byteLength(short)).toBeLessThanOrEqual(2000);
  expect(short).toMatch(/culprit[\s\S]*more rows did not fit/);
});
