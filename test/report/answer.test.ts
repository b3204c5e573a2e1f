import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { DEFAULT_NAMES } from "../../src/backends/registry.js";
import { resultsPage } from "../../src/report/pages/results.js";
import { toMarkdown, toTerminal } from "../../src/report/text/results.js";
import { machinesOf } from "../../src/results/merge.js";
import { document, timed, untimed } from "../support/results.js";

const spd = { operation: "inversion-spd" };
const six = { shape: "6x6" };
const own = { ownMemory: true };

/** The tables of advice and then the answer, on one line, with the ratios' intervals left out. */
function answerTo(results, settings) {
  const { figures, answer } = toTerminal(document(results, {}, settings), true);
  return `${/^Answer: .*?(?=^(Each ratio|Unsupported))/ms.exec(figures)?.[0] ?? ""}${answer}`
    .replace(/\s+/g, " ")
    .replace(/× \([\d.]+–[\d.]+\)/g, "×")
    .trim();
}

it("gives three answers, each with its terms and every rival that beats it somewhere", () => {
  const results = [
    ...[timed("fixed-simd", 10, own), timed("fixed-js", 20), timed("gl-matrix", 40), timed("three", 30)],
    ...[timed("fixed-simd", 40, { ...spd, ...own }), timed("fixed-js", 45, spd), timed("gl-matrix", 30, spd)],
    untimed("three", "unsupported", spd),
  ];
  expect(answerTo(results)).toBe(
    [
      "Answer: one matrix a call size fastest backend how it stands",
      "4x4 f64 of all fixed-simd Only if your matrices stay in its own memory. fixed-js takes 1.50× as long.",
      "Beaten by gl-matrix at inversion-spd.",
      "on ordinary arrays fixed-js Takes 1.50× as long as fixed-simd.",
      "Beaten by fixed-simd in every case; by gl-matrix at inversion-spd.",
      "not matmark's gl-matrix Takes 1.73× as long as fixed-simd. Beaten by fixed-simd, three and fixed-js at gemm.",
      "Fastest: fixed-simd, if your matrices stay in its own memory. Beaten in 1 of 2 cases, by gl-matrix.",
      "Fastest on ordinary arrays: fixed-js. Beaten in 1 of 2 cases, by gl-matrix.",
      "Fastest that is not matmark's: gl-matrix. Beaten in 1 of 2 cases, by three.",
    ].join(" "),
  );
});

it("gives one answer where the three agree", () => {
  expect(answerTo([timed("fixed-simd", 20, own), timed("mine", 10)])).toMatch(
    /of all mine fixed-simd takes 2.00× as long\. Fastest: mine\.$/,
  );
});

it("names the sizes where the answer depends on them", () => {
  const results = [timed("fixed-js", 10), timed("three", 20), timed("fixed-js", 50, six), timed("numeric", 500, six)];
  expect(answerTo(results)).toMatch(
    /Fastest: fixed-js at every size\. Fastest that is not matmark's: three at 4x4; numeric at 6x6\.$/,
  );
});

it("calls a tie a tie, in the table too", () => {
  const results = [timed("a", 100), timed("b", 102), timed("c", 200)];
  expect(answerTo(results)).toMatch(/of all a Ties with b\. c takes 2.00× as long\. Fastest: a\. Ties with b\.$/);
  expect(toTerminal(document(results)).figures).toMatch(/a +1 tie .*\n +b +1 tie .*1\.02× +1\.02–1\.02.*\n +c +3 /);
});

describe("a ratio that could not be told", () => {
  const blurred = (more) => [timed("a", 100, more), timed("b", 900, { lowNs: 20, highNs: 40_000, ...more })];

  it("is unsure and no tie, wherever it is shown", () => {
    const data = document(blurred());
    const page = resultsPage(machinesOf([{ file: "results.json", data }]));
    for (const text of [answerTo(data.results), toMarkdown(data), /<main>.*<\/main>/s.exec(page)[0]]) {
      expect(text).toContain("Unsure against b.");
      expect(text).not.toMatch(/Tie[sd] |\d tie/);
    }
    expect(toTerminal(data).figures).toMatch(/b +1 unsure [\s\S]*gemm 4x4 f64 +\*100 +\?~900/);
  });

  it.each([
    [blurred(), { quick: true }, "run without --quick."],
    [[...blurred(six), timed("a", 10)], {}, "gets more processes: --shape 6x6"],
    [
      [...blurred(), timed("a", 10, { ...spd, precision: "f32" })],
      {},
      "gets more processes: --operation gemm --precision f64",
    ],
    [[...blurred(), timed("c", 1e9)], {}, "give --backend those two alone, which gets them more processes."],
    [blurred({ verified: false }), {}, "More repetitions may settle it."],
  ])("comes with what would settle it (%#)", (results, settings, remedy) =>
    expect(answerTo(results, settings).slice(-remedy.length)).toBe(remedy),
  );
});

describe("the grid", () => {
  const reference = JSON.parse(readFileSync(new URL("../../results/reference/results.json", import.meta.url), "utf8"));
  const linesOf = (results) =>
    Object.values(toTerminal({ ...reference, results }))
      .join("")
      .split("\n");

  it("fits the default run in 70 lines of 100 columns, with one winner in each row", () => {
    const lines = linesOf(reference.results.filter(({ backend }) => DEFAULT_NAMES.includes(backend)));
    expect(lines.length).toBeLessThan(62);
    expect(Math.max(...lines.map(({ length }) => length))).toBeLessThanOrEqual(100);
    expect(lines.slice(0, 2).join(" ").split(/ +/)).toEqual(expect.arrayContaining(DEFAULT_NAMES));
    expect(lines.slice(2, 34).map((line) => line.split("*").length - 1)).toEqual(Array(32).fill(1));
  });

  it("ends each figure under its backend's name, and goes on in a further table", () => {
    const names = Array.from({ length: 17 }, (_, at) => `backend-${at + 10}`);
    const lines = linesOf(names.map((name, at) => timed(name, 110 + 50 * at))).filter(
      (line) => !line.startsWith("  backend "),
    );
    const grid = lines.slice(lines.findIndex((line) => line.startsWith("ns per matrix")) - 1);
    const endOf = (text) => grid.find((line) => line.includes(text)).indexOf(text) + text.length;
    expect(names.map((_, at) => endOf(String(110 + 50 * at)))).toEqual(names.map(endOf));
    expect(grid.filter((line) => line.startsWith("gemm 4x4 f64"))).toHaveLength(2);
  });
});

it("says where a rival that is slower overall keeps up", () => {
  const results = [timed("a", 10), timed("b", 40), timed("a", 100, spd), timed("b", 100, spd)];
  expect(answerTo(results)).toContain("of all a b takes 2.00× as long. Tied by b at inversion-spd.");
});

it("does not advise a backend that skips cases, and says what the advised one lacks", () => {
  const results = [
    ...[timed("skipper", 10), timed("steady", 20), timed("steady", 100, spd)],
    ...[timed("steady", 5, { operation: "add" }), timed("skipper", 5, { operation: "transpose" })],
  ];
  expect(answerTo(results)).toContain("of all steady Beaten by skipper at gemm. Does not cover transpose.");
});

it("knows the kernel's terms in results from before a backend could declare them", () => {
  expect(answerTo([timed("fixed-simd", 10), timed("naive", 20)])).toContain("Fastest on ordinary arrays: naive");
});

it.each([
  ["a user's file", {}, { backend: ["./naive.mjs", "./other.mjs"] }],
  ["an imported benchmark", { verified: false }, {}],
])("does not take %s with a built-in name for matmark's own", (_name, more, settings) => {
  expect(answerTo([timed("naive", 10, more), timed("other", 20, more)], settings)).toMatch(/Fastest: naive\.$/);
});

it("judges batches apart, and never advises one for single calls", () => {
  const batch = { batch: 64, ...own };
  expect(answerTo([timed("one", 20), timed("wide", 5, batch), timed("wider", 10, batch)])).toMatch(
    /^Answer: batch throughput .* f64 of all wide Only if .* Gets through 4.00× as many .* wider takes 2.00× .* nothing to choose between\. Fastest in batches: wide, if .* memory\.$/,
  );
});

it("counts the baseline of a user's formula as theirs, and that of a built-in operation as matmark's", () => {
  const results = [timed("fused", 10), timed("baseline", 20), timed("gl-matrix", 40)];
  expect(answerTo(results, { formulas: ["gemm"] })).toContain("Fastest that is not matmark's: baseline.");
  expect(answerTo(results)).toContain("Fastest that is not matmark's: gl-matrix.");
});
