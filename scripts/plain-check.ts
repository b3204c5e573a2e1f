/** Races `plain` against `naive` on every operation, mostly at sizes that have no prebuilt function. Run it on an idle machine. */
import { parseArgs } from "node:util";
import { markdownTable } from "../src/report/text/table.js";
import { times } from "../src/results/figures.js";
import { isTimed } from "../src/results/keys.js";
import { ratioOf } from "../src/results/ratio.js";
import { built, run, write } from "./checks/scratch.js";

/** `A` is n×n, `S` is positive definite too, `B` and `C` are n×(n+1), and `x` is a column. */
const STEPS: Record<string, string> = {
  multiply: "A.multiply(B)",
  multiplyVector: "A.multiply(x)",
  multiplyABt: "B.multiply(C.transpose())",
  rowTimes: "x.transpose().multiply(B)",
  outer: "x.multiply(x.scale(2).transpose())",
  dot: "x.transpose().multiply(x)",
  similarity: "B.transpose().similarity(A)",
  add: "B.add(C)",
  divideElements: "B.divideElements(C)",
  min: "B.min(C)",
  abs: "B.abs()",
  scale: "B.scale(3)",
  addScaled: "B.scale(3).add(C)",
  scaleByDiagonal: "A.multiplyElements(x.multiply(x.transpose()))",
  transpose: "B.transpose()",
  trace: "A.trace()",
  determinant: "A.determinant()",
  invert: "A.invert()",
  solve: "A.solve(B)",
  invertSpd: "S.invertSpd()",
  cholesky: "S.cholesky()",
  solveSpd: "S.solveSpd(B)",
};

/** The least speeds over `naive` that docs/speed.md promises. These steps do so little that `plain`'s checks show. */
const LEAST: { usual: number; single: number; ofStep: Record<string, number> } = {
  usual: 0.9,
  single: 0.75,
  ofStep: { abs: 0.8, scale: 0.8, cholesky: 0.8, determinant: 0.75 },
};

const { values: flags } = parseArgs({
  options: {
    sizes: { type: "string", default: "1,2,3,4,5,9,12,17,31" },
    steps: { type: "string", default: Object.keys(STEPS).join() },
    precision: { type: "string", default: "f64" },
  },
});
const [sizes, steps] = [flags.sizes.split(",").map(Number), flags.steps.split(",")];
const RACE = ["--backend", "naive,fixed-js", "--precision", flags.precision, "--quick"];

function formulaFile(step: string, n: number): string {
  const wide = `general(${n}, ${n + 1})`;
  const kinds = { A: `general(${n}, ${n})`, S: `positiveDefinite(${n})`, B: wide, C: wide, x: `general(${n}, 1)` };
  const used = Object.entries(kinds).filter(([name]) => new RegExp(`\\b${name}\\b`).test(STEPS[step]));
  return write(
    `${step}-${n}.mjs`,
    `import { formula, general, positiveDefinite } from ${JSON.stringify(built("formula/index.js"))};
    export default formula({
      name: "${step} ${n}",
      inputs: { ${used.map(([name, kind]) => `${name}: ${kind}`)} },
      compute: ({ ${used.map(([name]) => name)} }) => ({ out: ${STEPS[step]} }),
    });`,
  );
}

const rows = steps.map((step) => {
  const files = sizes.map((n) => formulaFile(step, n));
  const { results } = run(`--operation=${files}`, ...RACE);
  const cells = sizes.map((n) => {
    const [naive, ours] = results.filter(isTimed).filter(({ operation }) => operation === `${step} ${n}`);
    const ratio = ratioOf([[naive, ours]]);
    if (ratio.high >= (n === 1 ? LEAST.single : (LEAST.ofStep[step] ?? LEAST.usual))) return times(ratio.value);
    process.exitCode = 1;
    return `${times(ratio.value)} MISS`;
  });
  return [step, ...cells];
});
console.log(markdownTable({ head: ["naive ÷ plain", ...sizes.map((n) => `>${n}`)], rows }));
