import { Matrix, pseudoInverse, QrDecomposition } from "ml-matrix";
import { describe, expect, it } from "vitest";
import { formula, general, jacobian, matrix } from "../../dist/formula/index.js";
import { seededRandom } from "../../src/benchmarks/random.js";
import { runners } from "./ways.js";

const random = seededRandom(1, "least squares");
/** Eighths, so that sums and products of them are exact in f32 too. */
const drawn = (rows, cols) =>
  Matrix.from1DArray(
    rows,
    cols,
    Array.from({ length: rows * cols }, () => Math.round(16 * random() - 8) / 8),
  );
const sound = (rows, cols) => drawn(rows, cols).add(Matrix.eye(rows, cols, 3));

async function resultsOf(compute, inputs, precision) {
  const named = (make) => Object.fromEntries(Object.entries(inputs).map(([name, each]) => [name, make(each)]));
  const made = formula({ name: "n", inputs: named(({ rows, columns }) => general(rows, columns)), compute });
  return (await runners(made, precision)).map(([, run]) => run([named((each) => each.to1DArray())])[0]?.r ?? null);
}

describe.each([
  ["f64", 11],
  ["f32", 4],
])("in %s", (precision, digits) => {
  const twice = (expected) => Array(2).fill(expected.to1DArray().map((value) => expect.closeTo(value, digits)));
  const solved = ({ a, b }) => ({ r: a.solve(b) });
  const inverted = ({ a }) => ({ r: a.pseudoInverse() });

  it.each([
    [2, 1, 1],
    [4, 3, 2],
    [12, 5, 1],
  ])("solves a tall %i×%i system for %i columns", async (rows, cols, columns) => {
    const [a, b] = [sound(rows, cols), drawn(rows, columns)];
    expect(await resultsOf(solved, { a, b }, precision)).toEqual(twice(new QrDecomposition(a).solve(b)));
  });

  it("solves whatever the columns' units are, and refuses columns that depend on each other", async () => {
    const [a, b] = [sound(5, 2), drawn(5, 1)];
    const expected = new QrDecomposition(a).solve(b).mulRow(1, 2 ** -30);
    expect(await resultsOf(solved, { a: a.clone().mulColumn(1, 2 ** 30), b }, precision)).toEqual(twice(expected));
    const dependent = a.mmul(
      new Matrix([
        [1, 0, 3],
        [0, 1, 1],
      ]),
    );
    for (const each of [dependent, Matrix.zeros(5, 2), a.clone().set(4, 1, Number.NaN)])
      expect(await resultsOf(solved, { a: each, b }, precision)).toEqual([null, null]);
  });

  it.each([
    ["tall", sound(5, 3)],
    ["wide", sound(2, 6)],
    ["of rank 2", sound(5, 2).mmul(sound(2, 4))],
    [
      "of rank 1",
      new Matrix([
        [1, 2],
        [2, 4],
      ]),
    ],
  ])("gives the pseudo-inverse of a matrix that is %s", async (_name, a) => {
    expect(await resultsOf(inverted, { a }, precision)).toEqual(twice(pseudoInverse(a, 1e-12)));
  });

  it("gives zeros for zeros, and counts a singular value as 0 by the precision", async () => {
    expect(await resultsOf(inverted, { a: Matrix.zeros(2, 3) }, precision)).toEqual(twice(Matrix.zeros(3, 2)));
    const expected = Matrix.diag([1, precision === "f64" ? 2 ** 30 : 0]);
    expect(await resultsOf(inverted, { a: Matrix.diag([1, 2 ** -30]) }, precision)).toEqual(twice(expected));
  });

  it("finds the largest and smallest entries, and compares with equality", async () => {
    const compute = ({ a }) => ({ r: matrix([[a.largest(), a.smallest(), a.lessOrEqual(2), a.greaterOrEqual(2)]]) });
    expect(await resultsOf(compute, { a: new Matrix([[2, -5, 3]]) }, precision)).toEqual(
      Array(2).fill([3, -5, 1, 1, 0, 1, 0, 1]),
    );
  });
});

it("has a second derivative: that of 1/x for a column of two equal entries", async () => {
  const first = (x) =>
    jacobian(
      (u) =>
        matrix([[u], [u]])
          .pseudoInverse()
          .sum(),
      x,
    );
  const results = await resultsOf(({ x }) => ({ r: jacobian(first, x) }), { x: new Matrix([[2]]) }, "f64");
  expect(results).toEqual(Array(2).fill([expect.closeTo(0.25, 12)]));
});

it("says what to write for a wide system", () => {
  const compute = ({ a }) => ({ r: a.solve(a) });
  expect(() => formula({ name: "n", inputs: { a: general(2, 3) }, compute })).toThrow(/square or tall.*pseudoInverse/);
});
