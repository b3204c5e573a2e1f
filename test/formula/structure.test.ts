// Declared structure may save work, but may change no answer.
import { describe, expect, it } from "vitest";
import {
  checkInputs,
  constant,
  diagonal,
  formula,
  general,
  positiveDefinite,
  sparse,
  symmetric,
} from "../../dist/formula/index.js";
import { plain } from "../../dist/kernel/index.js";
import { seededRandom, withSingularValues } from "../../src/benchmarks/random.js";
import { EPSILON, matrixOf, roundedTo } from "../../src/reference/matrix.js";
import { relativeError } from "../kernel/ways.js";
import * as exact from "../support/exact.js";
import { grid } from "./reference.js";
import { ARRAYS, roads } from "./ways.js";

const _ = null;
const write = (inputs, compute) => formula({ name: "test", inputs, compute: (given) => ({ x: compute(given) }) });

/** The result of one call and of a batch, each null if refused. */
function bothWays({ evaluate, evaluateBatch }, length, inputs, precision = "f64") {
  const given = Object.fromEntries(
    Object.entries(inputs).map(([name, values]) => [name, ARRAYS[precision].from(values)]),
  );
  const [one, many] = [0, 1].map(() => ({ x: new ARRAYS[precision](length) }));
  return [evaluate(one, given) && [...one.x], evaluateBatch(many, given).length > 0 ? null : [...many.x]];
}

/** A formula's methods on real numbers, by the dense kernel. It rounds every step in f32, as a batch does. */
function dense({ rows, cols, values }, precision) {
  const entries = ARRAYS[precision].from(values);
  const call = (name, dims, [r, c], b) =>
    dense(
      { rows: r, cols: c, values: plain[name](...dims, precision)(new ARRAYS[precision](r * c), entries, b?.entries) },
      precision,
    );
  const square = (name) => () => call(name, [rows], [rows, rows]);
  const solving = (name) => (b) => call(name, [rows, b.cols], [rows, b.cols], b);
  return {
    ...{ rows, cols, entries },
    multiply: (b) => call("multiply", [rows, cols, b.cols], [rows, b.cols], b),
    similarity: (b) => call("similarity", [rows, cols], [rows, rows], b),
    transpose: () => call("transpose", [rows, cols], [cols, rows]),
    invert: square("invert"),
    solve: solving("solve"),
    // A dense inverse is the yardstick for the one that is exactly symmetric.
    invertSpd: square("invert"),
    solveSpd: solving("solve"),
  };
}

/** The same methods without rounding. */
const exactly = (value) => ({
  value,
  multiply: (b) => exactly(exact.multiply(value, b.value)),
  similarity: (b) => exactly([value, b.value, exact.transpose(value)].reduce(exact.multiply)),
  transpose: () => exactly(exact.transpose(value)),
  invert: () => exactly(exact.invert(value)),
});

const product = (...factors) => exact.nearest(factors.map(exact.exactOf).reduce(exact.multiply));
const flipped = (a) => matrixOf(a.cols, a.rows, (i, j) => a.values[j * a.cols + i]);
const upperMirrored = (a) => matrixOf(a.rows, a.rows, (i, j) => a.values[Math.min(i, j) * a.rows + Math.max(i, j)]);

/** Each gives an input's kind, and a draw of it with a condition number near `kappa`. */
const graded = (n, kappa) => Array.from({ length: n }, (_, k) => kappa ** (-k / (n - 1)));
const rooted = (random, n, kappa) => withSingularValues(random, graded(n, Math.sqrt(kappa)));
function definite(random, n, kappa, signs = () => 1) {
  const root = rooted(random, n, kappa);
  return upperMirrored(
    product(
      root,
      matrixOf(n, n, (i, j) => (i === j ? signs(i) : 0)),
      flipped(root),
    ),
  );
}
function patterned(isFree) {
  const draw = (random, n, kappa) => {
    const scales = graded(n, kappa);
    return matrixOf(n, n, (i, j) => (i === j ? 1 : isFree(i, j) ? random() - 0.5 : 0) * scales[j]);
  };
  return [(n) => sparse(grid(n, n, (i, j) => (i === j || isFree(i, j) ? _ : 0))), draw];
}
const STRUCTURES = {
  symmetric: [symmetric, (random, n, kappa) => definite(random, n, kappa, (i) => (-1) ** i)],
  definite: [positiveDefinite, definite],
  root: [(n) => general(n, n), rooted],
  diagonal: patterned(() => false),
  upper: patterned((i, j) => j > i),
  banded: patterned((i, j) => Math.abs(i - j) === 1),
};

const itself = (a) => a;
/** A structure, the matrix M that is made of it, and a way to solve M·x = b. */
const SHORTCUTS = [
  ...["symmetric", "definite", "diagonal", "upper", "banded"].flatMap((structure) => [
    [structure, "A", itself, "invert"],
    [structure, "A", itself, "solve"],
  ]),
  ["definite", "A", itself, "invertSpd"],
  ["definite", "A", itself, "solveSpd"],
  ["root", "AᵀA", (a) => a.transpose().multiply(a), "invert"],
  ["root", "AᵀA", (a) => a.transpose().multiply(a), "invertSpd"],
  [
    "root",
    "A·(AᵀA)⁻¹·Aᵀ·A·Aᵀ",
    (a) => a.similarity(a.transpose().multiply(a).invert()).multiply(a.multiply(a.transpose())),
    "solve",
    0.5,
  ],
  ["root", "A·Aᵀ·A·Aᵀ with a mild A", (a) => a.similarity(a.transpose().multiply(a)), "invert", 0.5],
];

describe.each(SHORTCUTS)("a %s A, with M = %s", (structure, _name, make, method, power = 1) => {
  it.each([
    [4, "f64"],
    [7, "f64"],
    [12, "f64"],
    [6, "f32"],
  ])(`is about as accurate in ${method} as the dense kernel at %i rows in %s`, async (n, precision) => {
    const [kind, draw] = STRUCTURES[structure];
    const steps = ({ a, b }) => (method.startsWith("solve") ? make(a)[method](b) : make(a)[method]().multiply(b));
    const compiled = await roads.compiled(write({ a: kind(n), b: general(n, 1) }, steps), precision);
    const random = seededRandom(n, structure);
    // b = M·1 lies along M's large directions, where a spoilt inverse shows.
    const errors = Array.from({ length: 8 }, () => {
      const a = roundedTo(precision, draw(random, n, EPSILON[precision] ** (-0.65 * power)));
      const ones = matrixOf(n, 1, () => 1);
      const sums = exact.multiply(make(exactly(exact.exactOf(a))).value, exact.exactOf(ones));
      const b = dense(exact.nearest(sums), precision);
      const results = [
        [...steps({ a: dense(a, precision), b }).entries],
        ...bothWays(compiled, n, { a: a.values, b: b.entries }, precision),
      ];
      return results.map((values) => relativeError(values, ones.values));
    });
    const [kernel, ...fused] = [0, 1, 2].map((way) => Math.max(...errors.map((each) => each[way])));
    for (const error of fused) expect(error).toBeLessThan(10 * kernel + 16 * n * EPSILON[precision]);
  });
});

describe.each(Object.entries(roads))("%s", (_road, make) => {
  const results = async (inputs, compute, length, values, precision = "f64") =>
    bothWays(await make(write(inputs, compute), precision), length, values, precision);

  it("fits a polynomial of degree 6 by its normal equations", async () => {
    const rows = grid(12, 7, (i, j) => (i / 11) ** j);
    const fit = ({ A, y }) => A.transpose().multiply(A).invert().multiply(A.transpose().multiply(y));
    const values = { A: rows.flat(), y: rows.map((row) => row.reduce((x, y) => x + y)) };
    for (const x of await results({ A: general(12, 7), y: general(12, 1) }, fit, 7, values)) {
      expect(relativeError(x, Array(7).fill(1))).toBeLessThan(2e-7);
    }
  });

  const [nan, upper] = [
    Number.NaN,
    sparse([
      [1, _],
      [0, 1],
    ]),
  ];
  it.each([
    ["a zero pivot beside a known zero", diagonal(2), (a) => a.solve(constant([[1], [0]])), [2, 0, 0, 0], 2, null],
    ["the same, positive definite", diagonal(2), (a) => a.solveSpd(constant([[1], [0]])), [2, 0, 0, 0], 2, null],
    ["a zero pivot with nothing to solve for", general(1, 1), (a) => a.solve(constant([[0]])), [0], 1, null],
    ["a NaN off a symmetric diagonal", symmetric(2), (a) => a.invertSpd(), [1, nan, nan, 1], 4, null],
    [
      "a pivot whose reciprocal overflows",
      diagonal(2),
      (a) => a.solve(constant([[1], [0]])),
      [2, 0, 0, 1e-320],
      2,
      [0.5, 0],
    ],
    ["a NaN in a known determinant", upper, (a) => a.determinant(), [1, nan, 0, 1], 1, [nan]],
    ["NaN − NaN, and ∞ − ∞", general(3, 1), (a) => a.subtract(a), [nan, 1 / 0, 3], 3, [nan, nan, 0]],
    ["a NaN on a diagonal, less its transpose", general(1, 1), (a) => a.subtract(a.transpose()), [nan], 1, [nan]],
    ["a NaN crossed with itself", general(3, 1), (a) => a.cross(a), [nan, 1, 2], 3, [0, nan, nan]],
    ["0 − 0", general(2, 1), (a) => constant([[0], [0]]).subtract(a), [0, 2], 2, [0, -2]],
  ])("does not fold away %s", async (_name, a, compute, values, length, expected) => {
    expect(await results({ a }, (given) => compute(given.a), length, { a: values })).toEqual([expected, expected]);
  });
});

it("overflows midway in an f32 batch, but not in one small call", async () => {
  const compiled = await roads.compiled(
    write({ a: general(1, 1) }, ({ a }) => a.multiply(a).divideElements(a)),
    "f32",
  );
  expect(bothWays(compiled, 1, { a: [2 ** 100] }, "f32")).toEqual([[2 ** 100], [1 / 0]]);
});

describe("checkInputs", () => {
  const step = write(
    {
      F: sparse([
        [1, _],
        [0, 0.1],
      ]),
      S: symmetric(2),
      P: positiveDefinite(2),
    },
    ({ F }) => F,
  );
  const good = { F: Float32Array.of(1, 5, 0, 0.1), S: [1, 2, 2 + 1e-12, -1], P: [2, 1, 1, 2] };

  it("passes inputs that are as declared, up to rounding", () => expect(checkInputs(step, good)).toBeUndefined());

  it.each([
    [{ F: [1, 0, 5, 0.1] }, 'test: input "F" has 5 at [1][0], which is declared to be 0; it looks column-major'],
    [{ F: [1, 5, 0, 0.1, 2, 5, 0, 0.1] }, /"F", item 1, has 2 at \[0\]\[0\], which is declared to be 1$/],
    [{ S: [1, 2, 0, 1] }, '"S" is not symmetric'],
    [{ P: [1, 2, 2, 1] }, '"P" is not positive definite'],
    [{ P: [1, 2, 2] }, '"P" must hold whole 2×2 matrices, not 3 entries'],
    [{ P: undefined }, '"P" must hold whole 2×2 matrices, not undefined'],
  ])("names the fault in %o", (change, message) =>
    expect(() => checkInputs(step, { ...good, ...change })).toThrow(message),
  );
});
