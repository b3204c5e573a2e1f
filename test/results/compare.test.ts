import { describe, expect, it } from "vitest";
import { seededRandom } from "../../src/benchmarks/random.js";
import { compare } from "../../src/compare.js";
import { comparisonToMarkdown, comparisonToTerminal } from "../../src/report/text/comparison.js";
import { machinesOf } from "../../src/results/merge.js";
import { summarise } from "../../src/results/statistics.js";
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
  expect(comparisonToTerminal(compare(base, head))).toMatch(/\nNot gated, because the machines differ: 1 slower\n$/);
  expect(compare(base, head, { acrossMachines: true }).passed).toBe(false);
  expect(compare(base, { ...head, results: [untimed("a", "wrong")] }).passed).toBe(false);
});

describe("a case that was measured once", () => {
  const once = (ns) => document([timed("a", ns, { replicates: 1, verified: false })]);

  it.each([
    [1000, "slower"],
    [22, "slower"],
    [20, "unsure"],
    [5, "unsure"],
    [4, "faster"],
  ])("at 10 ns and then %d ns is %s, with no interval", (ns, verdict) => {
    const { rows, passed } = compare(once(10), once(ns));
    expect([rows, passed]).toMatchObject([[{ ratio: ns / 10, low: null, high: null, verdict }], verdict !== "slower"]);
  });

  it("within the margin says what could hide, and names the flag for repetitions", () => {
    const text = comparisonToTerminal(compare(once(10), once(13)));
    expect(text).toContain("--benchmark_repetitions");
    expect(text).toMatch(/\nPassed: 1 unsure; a slowdown of up to 160.0% could still hide\n$/);
  });
});

it("calls a hundredfold time slower though two noisy repetitions give no useful interval", () => {
  const twice = (ns) => document([timed("a", 1, summarise([[ns], [3 * ns]]))]);
  expect([1000, 30].map((ns) => compare(twice(10), twice(ns)).rows[0].verdict)).toEqual(["slower", "unsure"]);
});

it("says in its headline how large a slowdown the unsure cases could hide", () => {
  const [base, head] = [100, 104].map((ns) => document([timed("a", ns, { lowNs: 0.9 * ns, highNs: ns / 0.9 })]));
  const comparison = compare(base, head);
  const percent = (100 * (comparison.rows[0].high - 1)).toFixed(1);
  expect(comparisonToMarkdown(comparison)).toContain(`Passed: 1 unsure; a slowdown of up to ${percent}% could`);
});

describe("with no case timed on both sides", () => {
  const libraries = { "gl-matrix": "3.0.0" };

  it.each([
    ["other names", [timed("a", 1)], [timed("b", 9)]],
    ["a fault on both", [untimed("a", "wrong")], [untimed("a", "wrong")]],
    ["nothing supported", [untimed("a", "unsupported")], [untimed("a", "unsupported")]],
    ["only a yardstick in common", [timed("a", 1), timed("gl-matrix", 1)], [timed("b", 9), timed("gl-matrix", 1)]],
  ])("it does not pass unless asked to: %s", (_name, ...sides) => {
    const [base, head] = sides.map((results) => document(results, { libraries }));
    expect([compare(base, head).passed, compare(base, head, { allowEmpty: true }).passed]).toEqual([false, true]);
    for (const allowEmpty of [false, true])
      expect(comparisonToTerminal(compare(base, head, { allowEmpty }))).not.toContain("Passed");
  });

  it("an empty shard passes, and a broken case never does", () => {
    const shard = document([untimed("a", "unsupported")], {}, { shard: "2/2" });
    expect(compare(shard, shard).passed).toBe(true);
    expect(compare(document([timed("a", 1)]), document([untimed("a", "wrong")]), { allowEmpty: true }).passed).toBe(
      false,
    );
  });
});

it.each([
  [{ os: "Linux 7.3.1 x64" }, false, /patches differ: OS Linux 7.3.0 x64 on base, Linux 7.3.1 x64 on head/],
  [{ runtimeVersion: "20.0.7" }, false, /patches differ: runtime node 20.0.0 on base/],
  [{ os: "Linux 7.4.0 x64" }, true, /Different machines/],
  [{ os: "Linux 7.3.0 arm64" }, true, /Different machines/],
])("after the change %j, a fivefold time passes: %s", (change, passed, warning) => {
  const os = "Linux 7.3.0 x64";
  const [base, head] = [document([timed("a", 100)], { os }), document([timed("a", 500)], { os, ...change })];
  expect(compare(base, head)).toMatchObject({ passed, warnings: [expect.stringMatching(warning)] });
  const machines = machinesOf([base, head].map((data) => ({ file: "", data })));
  expect(machines.map(({ runs, warning }) => [runs.length, Boolean(warning)])).toEqual(
    passed ? Array(2).fill([1, false]) : [[2, true]],
  );
});

it("keeps the Markdown within a pull request's comment, with every failure", () => {
  const many = Array.from({ length: 3000 }, (_, at) => timed(`b${at}`, 100));
  const base = document([...many, timed("slow", 1), timed("loud", 1)], {}, { seed: 2 });
  const head = document([...many, timed("slow", 9), untimed("loud", "failed", { reason: "<".repeat(1e5) })]);
  const text = comparisonToMarkdown(compare(base, head));
  expect(text.length).toSatisfy((length) => length > 60_000 && length <= 65_536);
  expect(text).toMatch(/broken.*loud.*\n.*slower.*slow[\s\S]*WARNING[\s\S]*more rows did not fit/);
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

it("does not call a case broken that failed on base too, but says so", () => {
  const failing = document([untimed("a", "failed"), timed("b", 1)]);
  const { passed, warnings } = compare(failing, failing);
  expect([passed, warnings]).toEqual([true, [expect.stringMatching(/on both sides.*gemm 4x4 f64 a/)]]);
  expect(compare(document([untimed("a", "unsupported")]), failing).passed).toBe(false);
});

it("warns when the methods differ, taking a run that names none for the first", () => {
  const [old, current] = [{}, { method: 2 }].map((more) => document([timed("a", 1)], {}, { processes: 5, ...more }));
  expect(compare(old, current).warnings).toEqual([
    expect.stringContaining("methods of measuring: 1 on base, 2 on head"),
  ]);
  expect(compare(current, current).warnings).toEqual([]);
});

it("calls a ratio unsettled rather than print a senseless interval", () => {
  const wide = document([timed("a", 100, { lowNs: 0.2, highNs: 3e8, replicates: 2 })]);
  expect(comparisonToTerminal(compare(wide, wide))).toMatch(/unsure .* unsettled\n/);
});

describe("a published library at one version in both runs", () => {
  const libraries = { "ml-matrix": "6.0.0", mine: "1.0.0" };
  /** The machine's load changes from process to process, by up to half, and is `load` times higher throughout. */
  function run(load, costs, { environment = {}, backend = ["ml-matrix", "./mine.mjs"], method = 2 } = {}) {
    const random = seededRandom(1, `${load} ${Object.values(costs)}`);
    const loads = Array.from({ length: 5 }, () => load * (1 + random() / 2));
    const results = Object.entries(costs).map(([name, ns]) =>
      timed(name, 1, summarise(loads.map((each) => Array.from({ length: 9 }, () => ns * each * (1 + random() / 50))))),
    );
    return document(results, { libraries, ...environment }, { backend, method });
  }
  const usual = { "ml-matrix": 500, mine: 20 };
  const mine = ({ rows }) => rows.find(({ backend }) => backend === "mine");

  it.each([
    [3, 20, "same"],
    [1, 24, "slower"],
    [0.4, 24, "slower"],
    [3, 16, "faster"],
  ])("is a yardstick: under %s times the load, 20 ns and then %s ns is %s", (load, ns, verdict) => {
    const comparison = compare(run(1, usual), run(load, { ...usual, mine: ns }));
    expect(mine(comparison)).toMatchObject({ verdict, ratio: expect.closeTo(ns / 20, 1) });
    expect(comparison.rows.find(({ backend }) => backend === "ml-matrix").verdict).toBe("same");
    expect(comparisonToTerminal(comparison).replaceAll("\n", " ")).toContain("against a yardstick: ml-matrix");
  });

  it("speaks for the cases that it does not run too", () => {
    const side = (load) =>
      document([timed("ml-matrix", 500 * load), timed("mine", 20 * load, { precision: "f32" })], { libraries });
    expect(mine(compare(side(1), side(1.5)))).toMatchObject({ verdict: "same", ratio: 1, drift: 1.5 });
  });

  it("leaves a case unsure where two of them disagree about the machine, but not a doubled time", () => {
    const side = (...times) =>
      document(
        ["ml-matrix", "mathjs", "mine"].map((name, at) => timed(name, times[at])),
        { libraries: { ...libraries, mathjs: "1" } },
      );
    expect(mine(compare(side(100, 100, 100), side(120, 170, 165))).verdict).toBe("unsure");
    expect(mine(compare(side(100, 100, 100), side(140, 160, 300))).verdict).toBe("slower");
  });

  it("stays one after a patch of the runtime", () => {
    const patched = run(3, usual, { environment: { runtimeVersion: "20.0.1" } });
    expect(mine(compare(run(1, usual), patched)).verdict).toBe("same");
  });

  it.each([
    ["its version differs", { environment: { libraries: { ...libraries, "ml-matrix": "6.1.0" } } }],
    ["it is a user's file of that name", { backend: ["./ml.mjs", "./mine.mjs"] }],
    ["the method differs, and with it perhaps the adapter", { method: 1 }],
    ["the engine differs", { environment: { runtimeVersion: "24.0.0" } }],
  ])("is none if %s", (_name, change) => {
    const comparison = compare(run(1, usual), run(3, usual, change));
    expect([comparison.yardsticks, mine(comparison).verdict]).toEqual([undefined, "slower"]);
  });
});

it("does not take two empty tasks for a measurement, whatever their times", () => {
  const task = (name, ns, more) =>
    timed(name, ns, { shape: "", precision: "", benchFile: "f", verified: false, ...more });
  const [base, head] = [0.3, 0.6].map((ns) => task("gone", ns, { optimisedAway: true }));
  expect(compare(document([base]), document([head]))).toMatchObject({ passed: false, rows: [{ verdict: "same" }] });
  const withWork = compare(
    document([base, task("a", 9, { answer: "1:a" })]),
    document([head, task("a", 9, { answer: "1:b" })]),
  );
  expect(withWork).toMatchObject({
    passed: true,
    warnings: [expect.stringMatching(/answer changed.* a/), expect.stringMatching(/empty task.*gone/)],
  });
});
