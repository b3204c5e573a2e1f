/** Measures how often a run calls twins a tie, and how often it tells a tenth more work apart. Run it on an idle machine. */
import { parseArgs } from "node:util";
import { times } from "../src/results/figures.js";
import { caseLabel, groupBy, isTimed } from "../src/results/keys.js";
import { type Ratio, ratioOf, relationOf } from "../src/results/ratio.js";
import { NEVER, run, withExtraWork, write } from "./checks/scratch.js";

const { values: flags } = parseArgs({
  options: { runtime: { type: "string", default: "node" }, runs: { type: "string", default: "2" } },
});

/** Ten cases. */
const CASES = ["--operation", "gemm,similarity,bound-to-free,free-to-bound", "--precision", "f64"];

const [twins, slowed]: Ratio[][] = [[], []];
for (const inner of ["naive", "fixed-simd", "ml-matrix"]) {
  const files = [NEVER, NEVER, 10].map((period, at) => write(`${at}.mjs`, withExtraWork(inner, `copy ${at}`, period)));
  for (let seed = 1; seed <= Number(flags.runs); seed++) {
    const { results } = run(...CASES, "--backend", files.join(), "--seed", String(seed), "--runtime", flags.runtime);
    for (const [label, [first, twin, slower]] of groupBy(results.filter(isTimed), caseLabel)) {
      const ratios = [twin, slower].map((result) => ratioOf([[result, first]]));
      twins.push(ratios[0]);
      slowed.push(ratios[1]);
      const shown = ratios.map(({ low, high }) => `${times(low)} to ${times(high)}`);
      console.error(`${inner} ${label}: twin ${shown[0]}, slowed ${shown[1]}`);
    }
  }
}

function report(name: string, ratios: Ratio[], isRight: (ratio: Ratio) => boolean, least: number): void {
  const right = ratios.filter(isRight).length;
  const passed = right >= least * ratios.length;
  console.log(`${passed ? "ok  " : "MISS"}  ${name}: ${right} of ${ratios.length}`);
  if (!passed) process.exitCode = 1;
}

report("twins are a tie", twins, (ratio) => relationOf(ratio) === "tie", 0.9);
report("twins are a tie or unsure", twins, (ratio) => ["tie", "unsure"].includes(relationOf(ratio)), 0.95);
// Chance alone leaves a true 95% short of its mark half the time.
report("their interval holds 1", twins, ({ low, high }) => low <= 1 && high >= 1, 0.88);
report("a tenth more work is told apart", slowed, (ratio) => relationOf(ratio) === "slower", 0.95);
