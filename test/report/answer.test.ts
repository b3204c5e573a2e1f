import { expect, it } from "vitest";
import { toTerminal } from "../../src/report/text/results.js";
import { document, timed, untimed } from "../support/results.js";

const spd = { operation: "inversion-spd" };
const six = { shape: "6x6" };
const own = { ownMemory: true };

/** On one line, with the ratios' intervals left out. */
const answerTo = (results, settings) =>
  toTerminal(document(results, {}, settings))
    .answer.replace(/\s+/g, " ")
    .replace(/× \([\d.]+–[\d.]+\)/g, "×")
    .trim();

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
      "Fastest: fixed-simd, if your matrices stay in its own memory. Beaten somewhere by gl-matrix.",
      "Fastest on ordinary arrays: fixed-js. Beaten somewhere by gl-matrix.",
      "Fastest that is not matmark's: gl-matrix. Beaten somewhere by three.",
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
    /Fastest, at every size: fixed-js\. Fastest that is not matmark's, at 4x4: three\. .*, at 6x6: numeric\.$/,
  );
});

it("calls a tie a tie, in the table too", () => {
  const results = [timed("a", 100), timed("b", 102), timed("c", 200)];
  expect(answerTo(results)).toMatch(/of all a Ties with b\. c takes 2.00× as long\. Fastest: a\. Ties with b\.$/);
  expect(toTerminal(document(results)).figures).toMatch(/a +1 tie .*\n +b +1 tie .*1\.02× +1\.02–1\.02.*\n +c +3 /);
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
    /^Answer: batch throughput .* f64 of all wide Only if .* Gets through 4.00× as many .* wider takes 2.00× .* nothing to choose between\.$/,
  );
});
