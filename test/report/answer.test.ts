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

/** The tables of advice, on one line, with the ratios' intervals left out. */
function adviceFor(results, settings) {
  const { figures } = toTerminal(document(results, {}, settings), true);
  return (/^Advice: .*?(?=^(Each ratio|Unsupported|Unsure in|Unsure:))/ms.exec(figures)?.[0] ?? "")
    .replace(/\s+/g, " ")
    .replace(/× \([\d.]+–[\d.]+\)/g, "×")
    .trim();
}

/** Its lines, with "|" between the columns. */
const answerTo = (results, settings) =>
  toTerminal(document(results, {}, settings))
    .answer.replace(/\n {2}(?=\S)/g, " ")
    .split("\n")
    .filter(Boolean)
    .map((line) => line.replace(/ {2,}/g, " | "));

const FIELD = [
  ...[timed("fixed-simd", 10, own), timed("fixed-js", 20), timed("gl-matrix", 40), timed("three", 30)],
  ...[timed("fixed-simd", 40, { ...spd, ...own }), timed("fixed-js", 45, spd), timed("gl-matrix", 30, spd)],
  untimed("three", "unsupported", spd),
];

describe("the answer", () => {
  it("is each size's speed over the best other library of each case, and every loss", () => {
    const large = [timed("fixed-js", 50, six), timed("ml-matrix", 950, six), timed("mathjs", 9000, six)];
    const batch = timed("fixed-batch", 2, { batch: 64, ...own });
    // √(30/20 · 30/45) = 1 and √(30/10 · 30/40) = 1.5.
    expect(answerTo([...large, batch, ...FIELD])).toEqual([
      "Speed over the best other library, f64 | 4x4 | 6x6",
      "that library | three | ml-matrix",
      "in some cases | gl-matrix",
      "fixed-js | your own arrays | =1.0× | 19×",
      "fixed-simd | its own memory | 1.5× | –",
      "fixed-batch | its own memory, 64 at a time | (1/2) 15× | –",
      "= tie: within 5% | (1/2) it runs only so many of the cases",
      "gl-matrix is faster than fixed-js at inversion-spd 4x4, by 1.50×.",
      "gl-matrix is faster than fixed-simd at inversion-spd 4x4, by 1.33×.",
    ]);
  });

  it("begins the Markdown and the page too", () => {
    const data = document(FIELD);
    expect(toMarkdown(data)).toMatch(
      /^\| Speed over the best other library, f64 \| +\| 4x4 \|\n(.*\n){4}\| fixed-simd \| its own memory \| 1.5× \|/,
    );
    const page = resultsPage(machinesOf([{ file: "results.json", data }]));
    expect(page).toMatch(/<div id="app"><section.*Speed over the best other library.*fixed-simd .*1\.5×/s);
  });

  it.each([
    ["a backend", "mine", {}],
    ["a file with a built-in name", "naive", { backend: ["./naive.mjs", "fixed-js", "gl-matrix@3"] }],
  ])("has the user's %s first, and says where it loses and wins", (_, name, settings) => {
    const lines = answerTo([timed("fixed-js", 100), timed("gl-matrix@3.4.4", 40), timed(name, 80)], settings);
    expect(lines.slice(2)).toEqual([
      `${name} | yours | 0.50×`,
      "fixed-js | your own arrays | 0.40×",
      `gl-matrix@3.4.4 is faster than ${name} at gemm 4x4, by 2.00×.`,
      "gl-matrix@3.4.4 is faster than fixed-js at gemm 4x4, by 2.50×.",
    ]);
  });

  it("gives the user's backend a row even if it has no time", () => {
    expect(answerTo([...FIELD, untimed("mine", "wrong")])[3]).toBe("mine | yours | –");
  });

  it.each([
    [
      ["ml-matrix", "gl-matrix", "mathjs"],
      ["reference | ml-matrix", "gl-matrix | 10×", "ml-matrix | 1×", "mathjs | 0.10×"],
    ],
    [
      ["naive", "fixed-js"],
      ["reference | naive", "fixed-js | your own arrays | 10×", "naive | plain loops | 1×"],
    ],
    [
      ["fused", "fixed-js"],
      ["reference | fused", "fixed-js | your own arrays | 10×", "fused | compiled | 1×"],
    ],
    [
      ["mine", "fixed-js"],
      ["reference | mine", "mine | yours | 1×", "fixed-js | your own arrays | 10×"],
    ],
  ])("says which of %j is faster, and by how much", (names, lines) => {
    expect(answerTo(names.map((name, at) => timed(name, [100, 10, 1000][at]))).slice(1)).toEqual(lines);
  });

  it("does not take an imported benchmark with a built-in name for matmark's own", () => {
    const imported = { verified: false };
    expect(answerTo([timed("naive", 10, imported), timed("other", 20, imported)]).slice(2)).toEqual([
      "naive | 2.0×",
      "other | 1×",
    ]);
  });

  it("has none for one backend", () => {
    expect(answerTo([timed("mine", 10)])).toEqual([expect.stringContaining("nothing to choose between")]);
  });

  it("has a column in f32 where a library has, or where only that shows the user's backend", () => {
    const f32 = (more) => ({ precision: "f32", ...more });
    const results = [{}, six, f32(), f32(six)].map((size) => timed("fixed-js", 10, size));
    results.push(timed("gl-matrix", 20), timed("gl-matrix", 20, f32()), timed("mathjs", 20, six));
    expect(answerTo(results)[0]).toMatch(/library \| 4x4 f64 \| 6x6 f64 \| 4x4 f32$/);
    expect(answerTo([...results, timed("mine", 5, f32(six))])[0]).toMatch(/\| 6x6 f32$/);
  });

  it("leaves what our own backends are unsure of among themselves to the details", () => {
    const operations = ["a", "b", "c", "d", "e", "f"].map((operation) => ({ operation }));
    const blur = { lowNs: 60, highNs: 160 };
    const data = document(
      operations.flatMap((each) => [
        timed("fixed-js", 100, each),
        timed("fused", 101, { ...each, ...blur }),
        timed("mathjs", 900, each),
      ]),
    );
    expect(Object.values(toTerminal(data)).join()).not.toMatch(/unsure|\?/i);
    expect(toTerminal(data, true).figures).toMatch(/Unsure in 6 cases, such as fixed-js against fused[\s\S]*\?101/);
  });

  it("says beside the figure where a library ran a user's formula step by step", () => {
    const results = [
      timed("fused", 10, { fused: true }),
      timed("baseline", 20, { fused: true }),
      timed("gl-matrix", 40),
    ];
    const formulas = { formulas: ["gemm"] };
    expect(answerTo(results, formulas).slice(1, 3)).toEqual([
      "that library | step by step | gl-matrix",
      "baseline | yours | 2.0×",
    ]);
    const { figures } = toTerminal(document(results, {}, formulas), true);
    expect(figures).toMatch(/gl-matrix \(step by step\)[\s\S]*\*10.0 +20.0 +\^40.0\n\n.*\^ your formula step by step/);
    expect(answerTo(results).slice(1, 4)).toEqual([
      "that library | gl-matrix",
      "fused | compiled | 4.0×",
      "baseline | plain JavaScript | 2.0×",
    ]);
  });
});

it("gives three kinds of advice, each with its terms and every rival that beats it somewhere", () => {
  expect(adviceFor(FIELD)).toBe(
    [
      "Advice: one matrix a call size fastest backend how it stands",
      "4x4 f64 of all fixed-simd Only if your matrices stay in its own memory. fixed-js takes 1.50× as long.",
      "Beaten by gl-matrix at inversion-spd.",
      "on ordinary arrays fixed-js Takes 1.50× as long as fixed-simd.",
      "Beaten by fixed-simd in every case; by gl-matrix at inversion-spd.",
      "not matmark's gl-matrix Takes 1.73× as long as fixed-simd. Beaten by fixed-simd, three and fixed-js at gemm.",
    ].join(" "),
  );
});

it("gives one piece of advice where the three agree", () => {
  expect(adviceFor([timed("fixed-simd", 20, own), timed("mine", 10)])).toMatch(
    /of all mine fixed-simd takes 2.00× as long\.$/,
  );
});

it("calls a tie a tie, with the pair's own ratio", () => {
  const results = [timed("a", 100), timed("b", 102), timed("c", 200)];
  expect(adviceFor(results)).toMatch(/of all a Ties with b, at 1.02×\. c takes 2.00× as long\.$/);
  expect(toTerminal(document(results)).figures).toMatch(/a +1 tie .*\n +b +1 tie .*1\.02× +1\.02–1\.02.*\n +c +3 /);
});

describe("a ratio that could not be told", () => {
  const blurred = (more) => [timed("a", 100, more), timed("b", 900, { lowNs: 20, highNs: 40_000, ...more })];

  it("is unsure and no tie, wherever it is shown", () => {
    const data = document(blurred());
    const page = resultsPage(machinesOf([{ file: "results.json", data }]));
    for (const text of [adviceFor(data.results), toMarkdown(data), /<main>.*<\/main>/s.exec(page)[0]]) {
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
    expect(answerTo(results, settings).join(" ").slice(-remedy.length)).toBe(remedy),
  );
});

describe("the grid", () => {
  const reference = JSON.parse(readFileSync(new URL("../../results/reference/results.json", import.meta.url), "utf8"));
  const linesOf = (results) =>
    Object.values(toTerminal({ ...reference, results }))
      .join("")
      .split("\n");

  it("fits the default run in 60 lines of 100 columns, with one winner in each row", () => {
    const lines = linesOf(reference.results.filter(({ backend }) => DEFAULT_NAMES.includes(backend)));
    expect(lines.length).toBeLessThan(62);
    expect(Math.max(...lines.map(({ length }) => length))).toBeLessThanOrEqual(100);
    expect(lines[0].split(/ +/)).toEqual(expect.arrayContaining(DEFAULT_NAMES));
    expect(lines.slice(1, 33).map((line) => line.split("*").length - 1)).toEqual(Array(32).fill(1));
  });

  it("stars the least time of the single calls, even where the rounds put another ahead", () => {
    const paired = (rounds) => ({ replicates: 2, roundsNs: [...rounds, ...rounds] });
    const results = [
      timed("a", 20, paired([10, 20, 30])),
      timed("b", 19, paired([11, 19, 33])),
      timed("c", 5, { batch: 64 }),
    ];
    expect(toTerminal(document(results)).figures).toMatch(/gemm 4x4 f64 +\?20.0 +\*19.0 +\(5.00\)\n/);
  });

  it("ends each figure under its backend's name, and goes on in a further table", () => {
    const names = Array.from({ length: 17 }, (_, at) => `backend-${at + 10}`);
    const lines = linesOf(names.map((name, at) => timed(name, 110 + 50 * at))).filter(
      (line) => !line.startsWith("  backend "),
    );
    const grid = lines.slice(lines.findIndex((line) => line.startsWith("ns per matrix")));
    const endOf = (text) => grid.find((line) => line.includes(text)).indexOf(text) + text.length;
    expect(names.map((_, at) => endOf(String(110 + 50 * at)))).toEqual(names.map(endOf));
    expect(grid.filter((line) => line.startsWith("gemm 4x4 f64"))).toHaveLength(3);
  });
});

it("says where a rival that is slower overall keeps up", () => {
  const results = [timed("a", 10), timed("b", 40), timed("a", 100, spd), timed("b", 100, spd)];
  expect(adviceFor(results)).toContain("of all a b takes 2.00× as long. Tied by b at inversion-spd.");
});

it("does not advise a backend that skips cases, and says what the advised one lacks", () => {
  const results = [
    ...[timed("skipper", 10), timed("steady", 20), timed("steady", 100, spd)],
    ...[timed("steady", 5, { operation: "add" }), timed("skipper", 5, { operation: "transpose" })],
  ];
  expect(adviceFor(results)).toContain("of all steady Beaten by skipper at gemm. Does not cover transpose.");
});

it("knows the kernel's terms in results from before a backend could declare them", () => {
  expect(adviceFor([timed("fixed-simd", 10), timed("naive", 20)])).toContain("on ordinary arrays naive");
});

it("judges batches apart, and never advises one for single calls", () => {
  const batch = { batch: 64, ...own };
  expect(adviceFor([timed("one", 20), timed("wide", 5, batch), timed("wider", 10, batch)])).toMatch(
    /^Advice: batch throughput .* f64 of all wide Only if .* Gets through 4.00× as many .* wider takes 2.00× .* of all one No rival\.$/,
  );
});
