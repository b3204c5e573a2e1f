/** Checks that no formula within the limits is dear to compile, or dear to call for its arrays' sake. Run it on an idle machine. */
import { execFileSync } from "node:child_process";
import { built, check, write } from "./checks/scratch.js";
import { pairedRatio, roundsInTurn } from "./checks/side-by-side.js";

const PRELUDE = `const { compile, compileBatch, constant, diagonal, formula, general, jacobian, math, positiveDefinite, sparse } =
    await import(${JSON.stringify(built("formula/index.js"))});
  const range = (length) => Array.from({ length }, (_, at) => at);
  const grid = (n, entry) => range(n).map((i) => range(n).map((j) => entry(i, j)));
  const lower = (n) => sparse(grid(n, (i, j) => (j <= i ? null : 0)));
  const named = (matrices) => Object.fromEntries(matrices.map((matrix, at) => ["x" + at, matrix]));
  const made = (inputs, compute) => formula({ name: "cost", inputs, compute });
  const chain = (a, x, turns, step) => made({ a, x }, ({ a, x }) => ({ x: range(turns).reduce((x, at) => step(a, x, at), x) }));`;

/** As docs/speed.md states them. Node 24 lets garbage grow to half of this memory. */
const MOST = { seconds: 10, megabytes: 750 };

/** Each is at or near the limits. */
const LARGE = {
  "190 products by a dense 32×32": "chain(general(32, 32), general(32, 32), 190, (a, x) => a.multiply(x))",
  "190 by a lower-triangular one": "chain(lower(32), general(32, 32), 190, (a, x) => a.multiply(x))",
  "190 by a diagonal one": "chain(diagonal(32), general(32, 32), 190, (a, x) => a.multiply(x))",
  "95 by constant ones":
    "chain(diagonal(1), general(32, 32), 95, (a, x, at) => constant(grid(32, (i, j) => Math.sin(i * j + at))).multiply(x))",
  "190 solves with a triangular one": "chain(lower(32), general(32, 32), 190, (a, x) => a.solve(x))",
  "190 similarities by a diagonal one": "chain(diagonal(32), positiveDefinite(32), 190, (a, x) => a.similarity(x))",
  "190 sums of 32×32": "chain(lower(32), general(32, 32), 190, (a, x) => a.add(x))",
  "4,990 products of 3×3": "chain(general(3, 3), general(3, 3), 4990, (a, x) => a.multiply(x))",
  "4,990 triangular products of 6×6": "chain(lower(6), general(6, 6), 4990, (a, x) => a.multiply(x))",
  "1,600 small steps with an inverse":
    "chain(positiveDefinite(3), positiveDefinite(3), 1600, (a, x) => a.similarity(x).add(a).invertSpd())",
  "1,600 determinants of diagonal 8×8":
    "chain(diagonal(8), general(1, 1), 1600, (a, x, at) => a.scale(at + 2).determinant().add(x))",
  "eliminations of every size": `made(named(range(32).map((n) => positiveDefinite(n + 1))), (all) =>
    named(Object.values(all).flatMap((a) => [a.invert(), a.invertSpd(), a.solve(a), a.solveSpd(a), a.cholesky(), a.determinant()])))`,
  "products of 256 shapes": `made(named(range(32).map((n) => general(32, n + 1))), (all) => {
    const flipped = range(8).map((n) => all["x" + 3 * n].transpose());
    return named(flipped.flatMap((a) => Object.values(all).map((b) => a.multiply(b))));
  })`,
  "4,990 inverses of 6×6": "chain(general(1, 1), positiveDefinite(6), 4990, (a, x) => x.invertSpd())",
  "4,990 products of 4×4": "chain(general(4, 4), general(4, 4), 4990, (a, x) => a.multiply(x))",
  "95 transposed sums": "chain(general(32, 32), general(32, 32), 95, (a, x) => x.transpose().add(a))",
  "190 dense similarities": "chain(general(32, 32), positiveDefinite(32), 190, (a, x) => a.similarity(x))",
  "49,000 scalar operations": "chain(general(1, 1), general(1, 1), 24_500, (a, x) => x.multiply(a).add(a))",
  "2,000 sines, one after another": "chain(general(1, 1), general(1, 1), 2000, (a, x) => x.sin())",
  "49,000 powers": "chain(general(1, 1), general(1, 1), 49_000, (a, x) => x.pow(a))",
  "10,000 choices": `chain(general(1, 1), general(1, 1), 10_000, (a, x) => math("x < a ? x + a : x * a", { x, a }))`,
  "a Jacobian through a dense 32×32":
    "chain(general(32, 32), general(32, 1), 1, (a, x) => jacobian((u) => a.multiply(u.sin()).exp(), x))",
  "2,000 outputs": "made({ a: general(2, 2) }, ({ a }) => named(range(2000).map((at) => a.scale(at))))",
};

for (const [name, formula] of Object.entries(LARGE)) {
  for (const compiler of ["compile", "compileBatch"]) {
    const script = `${PRELUDE} ${compiler}(${formula});
      console.log(JSON.stringify([performance.now() / 1000, process.resourceUsage().maxRSS / 1000]));`;
    const [seconds, megabytes] = JSON.parse(
      execFileSync(process.execPath, [write("cost.mjs", script)], { encoding: "utf8" }),
    );
    check(`${compiler}, ${name}, seconds`, seconds, 0, MOST.seconds);
    check(`${compiler}, ${name}, MB`, megabytes, 0, MOST.megabytes);
  }
}

/** Calls a formula of `outputs` multiples of one n×n matrix, on the arrays that `array(length)` makes. */
const calling = (outputs: number, n: number, array = "(length) => new Float64Array(length)"): string => `${PRELUDE}
  const evaluate = compile(made({ a: general(${n}, ${n}) }, ({ a }) => named(range(${outputs}).map((at) => a.scale(at + 2)))));
  const array = ${array}, inputs = { a: array(${n * n}).fill(0.5) };
  const outs = range(2).map(() => named(range(${outputs}).map(() => array(${n * n}))));
  const call = (i) => evaluate(outs[i & 1], inputs);`;

const FOREIGN = `(await import("node:vm")).runInNewContext("(length) => new Float64Array(length)")`;
const [ten, hundred, own, foreign] = await roundsInTurn([
  calling(10, 2),
  calling(100, 2),
  calling(1, 4),
  calling(1, 4, FOREIGN),
]);
check("a call with 100 outputs ÷ one with 10, for each output", pairedRatio(hundred, ten) / 10, 0, 3);
check("a call on another realm's arrays ÷ on its own", pairedRatio(foreign, own), 0, 5);
