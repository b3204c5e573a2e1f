// Seeded formulas of every method and kind of input, kept well conditioned, with inputs to match.
import * as real from "../../dist/formula/index.js";
import { seededRandom } from "../../src/benchmarks/random.js";
import { grid, Reference } from "./reference.js";

export const KINDS = ["general", "symmetric", "positiveDefinite", "diagonal", "sparse"];

/** Every choice comes from the seed, so this takes the same steps on stand-ins and on the reference. */
function walk(seed, sizes, length, { input, constant }) {
  const random = seededRandom(seed, "formula");
  const pick = (items) => items[Math.floor(random() * items.length)];
  // Each matrix comes with a bound on its 2-norm.
  const pool = [];
  const pattern = (rows, cols, other) => {
    const zeros = pick([0, 0.3, 0.6, 0.95]);
    return grid(rows, cols, () => (random() < zeros ? 0 : pick([1, -1, other(), other(), other()])));
  };
  function any(rows = pick(sizes), cols = pick(sizes)) {
    const fitting = pool.filter(([matrix]) => matrix.rows === rows && matrix.cols === cols);
    if (fitting.length > 0 && random() < 0.8) return random() < 0.6 ? fitting.at(-1) : pick(fitting);
    const kind = pick([...(rows === cols ? KINDS : ["general", "general", "sparse"]), "constant"]);
    const matrix =
      kind === "constant"
        ? constant(pattern(rows, cols, () => Math.round(16 * random()) / 16))
        : input(kind, rows, cols, kind === "sparse" && pattern(rows, cols, () => null));
    pool.push([matrix, Math.sqrt(rows * cols)]);
    return pool.at(-1);
  }
  const small = ([matrix, bound]) => matrix.scale(1 / bound);
  const unit = (n, shift = 0) => constant(grid(n, n, (i, j) => ((i + shift) % n === j ? 2 : 0)));
  const invertible = (n) => small(any(n, n)).add(unit(n, pick([0, 1])));
  const definite = (n) => {
    const factor = small(any(n));
    const square = small(any(n, n));
    return pick([
      () => factor.multiply(factor.transpose()),
      () => square.assumeSymmetric().scale(1 / Math.sqrt(2 * n)),
      // Symmetric, but not visibly so.
      () => factor.multiply(factor.add(factor).transpose()).scale(0.5),
    ])().add(unit(n));
  };
  const alike = (method, combine) => (m, k) => {
    const [[a, x], [b, y]] = [any(m, k), any(m, k)];
    return [a[method](b), combine(x, y)];
  };
  const steps = {
    multiply(m, k, n) {
      const [[a, x], [b, y]] = [any(m, k), any(k, n)];
      return [a.multiply(b), x * y];
    },
    similarity(m, k) {
      const [[a, x], [b, y]] = [any(m, k), any(k, k)];
      return [random() < 0.7 ? a.similarity(b) : a.multiply(b).multiply(a.transpose()), x * x * y];
    },
    add: alike("add", (x, y) => x + y),
    subtract: alike("subtract", (x, y) => x + y),
    multiplyElements: alike("multiplyElements", (x, y) => x * y),
    divideElements: (m, k) => [
      small(any(m, k)).divideElements(small(any(m, k)).add(constant(grid(m, k, () => 2)))),
      Math.sqrt(m * k),
    ],
    min: alike("min", (x, y) => Math.sqrt(32) * (x + y)),
    max: alike("max", (x, y) => Math.sqrt(32) * (x + y)),
    abs: (m, k) => [small(any(m, k)).abs(), Math.sqrt(m)],
    cross: () => [small(any(3, 1)).cross(small(any(3, 1))), 1],
    scale: (m, k) => [small(any(m, k)).scale(pick([0, 1, -1, -0.75])), 1],
    transpose: (m, k) => [small(any(m, k)).transpose(), 1],
    assumeSymmetric: (n) => [small(any(n, n)).assumeSymmetric(), 2 * n],
    invert: (n) => [invertible(n).invert(), 1],
    invertSpd: (n) => [definite(n).invertSpd(), 1],
    solve: (n, k) => [invertible(n).solve(small(any(n, k))), 1],
    solveSpd: (n, k) => [definite(n).solveSpd(small(any(n, k))), 1],
    cholesky: (n) => [definite(n).cholesky(), 2],
    trace: (n) => [small(any(n, n)).trace(), n],
    determinant: (n) => [invertible(n).scale(0.5).determinant(), 1.5 ** n],
  };
  for (let step = 0; step < length; step++) {
    const [matrix, bound] = steps[pick([...Object.keys(steps), "multiply", "multiply", "similarity"])](
      pick(sizes),
      pick(sizes),
      pick(sizes),
    );
    pool.push(bound > 1000 ? [small([matrix, bound]), 1] : [matrix, bound]);
  }
  return Object.fromEntries(
    pool.flatMap(([matrix], at) => (at === pool.length - 1 || random() < 0.4 ? [[`y${at}`, matrix]] : [])),
  );
}

/** The matrix that an input stands for, given all that its array holds. */
function meant({ kind, rows, cols, pattern }, values) {
  return grid(rows, cols, (i, j) => {
    if (kind === "symmetric" || kind === "positiveDefinite") return values[Math.min(i, j) * cols + Math.max(i, j)];
    return (kind === "sparse" ? pattern[i][j] : kind === "diagonal" && i !== j ? 0 : null) ?? values[i * cols + j];
  });
}

/** An input's array. It holds NaN wherever it must not be read. */
function drawn(input, random) {
  const places = Array.from({ length: input.rows * input.cols }, (_, at) => at + 2);
  const read = new Set(meant(input, places).flat());
  return places.map((place) => (read.has(place) ? Math.fround(2 * random() - 1) : Number.NaN));
}

export function randomFormula(seed, sizes, length) {
  const inputs = [];
  walk(seed, sizes, length, {
    constant: real.constant,
    input(kind, rows, cols, pattern) {
      inputs.push({ name: `x${inputs.length}`, kind, rows, cols, pattern });
      return real.constant(grid(rows, cols, () => 0));
    },
  });
  const run = (constant, matrixOf) => {
    let next = 0;
    return walk(seed, sizes, length, { constant, input: () => matrixOf(inputs[next++]) });
  };
  const declared = ({ kind, rows, cols, pattern }) =>
    kind === "sparse" ? real.sparse(pattern) : Reflect.get(real, kind)(rows, cols);
  return {
    inputs,
    formula: real.formula({
      name: `random ${seed}`,
      inputs: Object.fromEntries(inputs.map((input) => [input.name, declared(input)])),
      compute: (given) => run(real.constant, ({ name }) => given[name]),
    }),
    draw: (random) => Object.fromEntries(inputs.map((input) => [input.name, drawn(input, random)])),
    expected: (values) => run(Reference.of, (input) => Reference.of(meant(input, values[input.name]))),
  };
}
