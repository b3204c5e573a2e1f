/** How often a verdict is right, on code whose cost is known. */
import { dirname } from "node:path";
import { range } from "../../src/compiler/ranges.js";
import type { Comparison } from "../../src/results/comparison.js";
import { caseLabel, groupBy, isTimed } from "../../src/results/keys.js";
import { type Ratio, ratioOf, relationOf } from "../../src/results/ratio.js";
import { check, checkShare, matmark, NEVER, run, withExtraWork, write } from "./scratch.js";
import { twentyTasks } from "./tasks.js";

const TEN_CASES = ["--operation", "gemm,similarity,bound-to-free,free-to-bound", "--precision", "f64"];

export function checkTies(runtime: string, runs: number): void {
  const [twins, slowed]: Ratio[][] = [[], []];
  for (const inner of ["naive", "fixed-simd", "ml-matrix"]) {
    const files = [NEVER, NEVER, 10].map((period, at) =>
      write(`${at}.mjs`, withExtraWork(inner, `copy ${at}`, period)),
    );
    for (const seed of range(runs)) {
      const { results } = run(...TEN_CASES, `--backend=${files}`, `--seed=${seed + 1}`, `--runtime=${runtime}`);
      for (const [first, twin, slower] of groupBy(results.filter(isTimed), caseLabel).values()) {
        twins.push(ratioOf([[twin, first]]));
        slowed.push(ratioOf([[slower, first]]));
      }
    }
  }
  checkShare("twins are a tie", twins, (ratio) => relationOf(ratio) === "tie", 0.9);
  checkShare("twins are a tie or unsure", twins, (ratio) => ["tie", "unsure"].includes(relationOf(ratio)), 0.95);
  // Chance alone leaves a true 95% short of its mark half the time.
  checkShare("their interval holds 1", twins, ({ low, high }) => low <= 1 && high >= 1, 0.88);
  checkShare("a tenth more work is told apart", slowed, (ratio) => relationOf(ratio) === "slower", 0.95);
}

/** What `regress` is given, and its source without and with more work. */
const SUBJECTS: Record<string, [args: string[], sources: string[]]> = {
  "a backend, 10% slower": [
    ["--backend", "./subject.mjs", ...TEN_CASES],
    [NEVER, 10].map((period) => withExtraWork("naive", "subject", period)),
  ],
  "20 tasks, one 15% slower": [["--bench", "subject.mjs"], [0, 15].map(twentyTasks)],
};

export function checkGate(runtime: string, runs: number): void {
  for (const [name, [args, sources]] of Object.entries(SUBJECTS)) {
    const base = dirname(write("base/subject.mjs", sources[0]));
    const [unchanged, slowed] = sources.map((source, isSlowed) => {
      const head = dirname(write("head/subject.mjs", source));
      const command = ["regress", "--base", base, "--runtime", runtime, ...args, "--seed"];
      return range(isSlowed ? runs / 4 : runs).map((seed) =>
        matmark<Comparison>([...command, String(seed + 1)], "comparison.json", head),
      );
    });
    const [same, changed] = [unchanged, slowed].map((all) => all.flatMap(({ data }) => data.rows));
    const others = changed.filter(({ backend }) => !["subject", "changed"].includes(backend));
    checkShare(`${name}: unchanged code passes`, unchanged, ({ exit }) => exit === 0, 0.975);
    checkShare(`${name}: an unchanged case is "same"`, same, ({ verdict }) => verdict === "same", 0.8);
    checkShare(`${name}: slowed code fails`, slowed, ({ exit }) => exit === 1, 0.9);
    if (others.length > 0) checkShare(`${name}: no other is blamed`, others, ({ verdict }) => verdict !== "slower", 1);
    check(`${name}: seconds`, Math.max(...[...unchanged, ...slowed].map(({ seconds }) => seconds)), 0, 60);
  }
}
