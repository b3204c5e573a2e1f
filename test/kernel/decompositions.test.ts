import { describe, expect, it } from "vitest";
import { compile, compileBatch, formula, general } from "../../dist/formula/index.js";
import * as kernel from "../../dist/kernel/index.js";
import { grid } from "../formula/reference.js";
import { ARRAYS, EPSILON, expectFactors, hardMatrices, norm, REPORTED } from "./hard-decompositions.js";

const [plain, resident, batch] = [kernel.plain, await kernel.loadResident(), await kernel.loadBatch()];
const shapesOf = (name, m, n, k = Math.min(m, n)) =>
  ({
    eigenSymmetric: { values: [n, 1], vectors: [n, n] },
    svd: { u: [m, k], s: [k, 1], v: [n, k] },
    qr: { q: [m, k], r: [k, n] },
  })[name];
const sizesOf = (name, m, n) => (name === "eigenSymmetric" ? [n] : [m, n]);
const split = (all, count) => grid(count, all.length / count, (item, at) => all[(item * all.length) / count + at]);
const byItem = (results, count) => grid(count, results.length, (item, which) => split(results[which], count)[item]);

/** Each takes a list of matrices, and gives for each its factors' entries, or null. */
const WAYS = {
  plain: (name, m, n, precision) => (items) =>
    items.map((a) => {
      const outs = Object.values(shapesOf(name, m, n)).map((shape) => plain.matrix(...shape, precision).fill(7));
      const answer = plain[name](...sizesOf(name, m, n), precision)(...outs, ARRAYS[precision].from(a));
      expect(answer === outs[0] || outs.every((out) => out.every((x) => x === 7))).toBe(true);
      return answer && outs.map((out) => [...out]);
    }),
  resident: (name, m, n, precision) => (items) =>
    items.map((a) => {
      const outs = Object.values(shapesOf(name, m, n)).map((shape) => resident.matrix(...shape, precision));
      const given = resident.matrix(m, n, precision, a);
      const answer = resident[name](...sizesOf(name, m, n), precision)(...outs, given);
      const results = outs.map((out) => [...resident.read(out)]);
      expect(answer === outs[0] || results.flat().every((x) => x === 0)).toBe(true);
      resident.free(given, ...outs);
      return answer && results;
    }),
  batch: (name, m, n, precision) => (items) => {
    const outs = Object.values(shapesOf(name, m, n)).map((shape) => batch.matrix(...shape, precision, items.length));
    const given = batch.matrix(m, n, precision, items.length, items.flat());
    expect(batch[name](...sizesOf(name, m, n), precision)(...outs, given)).toBe(outs[0]);
    const results = byItem(
      outs.map((out) => batch.read(out)),
      items.length,
    );
    batch.free(given, ...outs);
    return results.map((own) => (own.flat().every(Number.isNaN) ? null : own));
  },
  ...Object.fromEntries(
    [false, true].map((isBatch) => [
      isBatch ? "formula batch" : "formula",
      (name, m, n, precision) => {
        const made = formula({ name, inputs: { a: general(m, n) }, compute: ({ a }) => a[name]() });
        const step = (isBatch ? compileBatch : compile)(made, precision);
        function together(items) {
          const out = Object.entries(shapesOf(name, m, n)).map(([key, [rows, cols]]) => [
            key,
            new ARRAYS[precision](items.length * rows * cols),
          ]);
          const answer = step(Object.fromEntries(out), { a: ARRAYS[precision].from(items.flat()) });
          const results = byItem(
            out.map(([, all]) => all),
            items.length,
          );
          return results.map((own, item) => ((isBatch ? answer.includes(item) : answer === null) ? null : own));
        }
        return isBatch ? together : (items) => items.flatMap((a) => together([a]));
      },
    ]),
  ),
};

const SQUARES = [1, 2, 3, 4, 5, 8, 11, 32].map((n) => [n, n]);
const OTHERS = [
  [4, 1],
  [1, 3],
  [3, 2],
  [2, 6],
  [9, 5],
  [6, 8],
  [32, 4],
  [7, 30],
];
const CASES = [
  ...SQUARES.map((shape) => ["eigenSymmetric", ...shape]),
  ...[...SQUARES, ...OTHERS].flatMap((shape) => [
    ["svd", ...shape],
    ["qr", ...shape],
  ]),
];

describe.each(Object.keys(WAYS).flatMap((way) => ["f64", "f32"].map((precision) => [way, precision])))(
  "%s in %s",
  (way, precision) => {
    it.each(CASES)(
      "%s of %i×%i holds its bounds at any rank and scale, and refuses what is not finite",
      (name, m, n) => {
        const matrices = hardMatrices(name, m, n, precision);
        const spoiled = [Number.NaN, Number.NEGATIVE_INFINITY].map((bad, at) =>
          matrices[0].with(at * (m * n - 1), bad),
        );
        const [first, second, ...results] = WAYS[way](name, m, n, precision)([...spoiled, ...matrices]);
        expect([first, second]).toEqual([null, null]);
        for (const [at, a] of matrices.entries()) expectFactors(name, m, n, precision, a, results[at]);
      },
    );

    it.each(REPORTED)("%s gets through %s", (name, _report, rows, values) => {
      const [m, n, a] = [rows.length, rows[0].length, [...ARRAYS[precision].from(rows.flat())]];
      const [factors] = WAYS[way](name, m, n, precision)([a]);
      expectFactors(name, m, n, precision, a, factors);
      for (const [at, value] of (values ?? []).entries())
        expect(Math.abs(factors[name === "svd" ? 1 : 0][at] - value)).toBeLessThan(
          16 * Math.max(m, n) * EPSILON[precision] * norm(rows),
        );
    });

    it("reads only the upper triangle for eigenvalues, and refuses those too large to hold", () => {
      const largest = precision === "f64" ? 1.5e308 : 3e38;
      const [[values], beyond] = WAYS[way](
        "eigenSymmetric",
        2,
        2,
        precision,
      )([[2, 1, Number.NaN, 2], Array(4).fill(largest)]);
      expect([values, beyond]).toEqual([[expect.closeTo(1, 5), expect.closeTo(3, 5)], null]);
    });
  },
);

it.each(["eigenSymmetric", "svd", "qr"])("gives a batch's %s the same numbers whatever its neighbours are", (name) => {
  const [matrices, run] = [hardMatrices(name, 5, 5, "f32"), WAYS.batch(name, 5, 5, "f32")];
  expect(String(run(matrices))).toBe(String(matrices.flatMap((a) => run([a]))));
});

it.each([3, 13])("lets an output of %i rows be the input", (n) => {
  const [a] = hardMatrices("svd", n, n, "f64");
  for (const [name, way] of Object.entries({ plain, resident, batch })) {
    const make = (cols, values) => way.matrix(n, cols, "f64", ...(way === batch ? [1] : []), values);
    const [u, s, v] = [make(n, a), make(1), make(n)];
    way.svd(n, n, "f64")(u, s, v, u);
    expect([[u, s, v].map((each) => [...(way.read?.(each) ?? each)])]).toEqual(WAYS[name]("svd", n, n, "f64")([a]));
  }
});

it("has named exports for small shapes, which take ordinary arrays", () => {
  expect(kernel.eigenSymmetric2([0, 0], Array(4), [3, 0, 0, -1])).toEqual([-1, 3]);
  expect([kernel.svd3x3, kernel.svd2x3, kernel.qr6x6]).toEqual([
    plain.svd(3, 3, "f64"),
    plain.svd(2, 3, "f64"),
    plain.qr(6, 6, "f32"),
  ]);
});

it.each([
  [
    () => plain.svd(3, 2, "f64")(Array(6), Array(3), Array(4), Array(6).fill(1)),
    /svd3x2: argument 2 must have 2 entries, not 3/,
  ],
  [
    () => plain.qr(9, 2, "f64")(Array(18), Array(18), Array(18).fill(1)),
    /qr9x2: argument 2 must have 4 entries, not 18/,
  ],
  [
    () => resident.qr(2, 2, "f64")(...[2, 3, 2].map((n) => resident.matrix(n, n, "f64"))),
    /qr2x2: r must be a resident 2×2 f64 matrix, not a resident 3×3/,
  ],
  [
    () => resident.qr(2, 2, "f64")(...[2, 2].map((n) => resident.matrix(n, n, "f64"))),
    /a must be a resident 2×2 f64 matrix, not undefined/,
  ],
  [
    () => batch.qr(2, 2, "f64")(...[3, 3, 4].map((length) => batch.matrix(2, 2, "f64", length))),
    /one length, not 3, 3, 4/,
  ],
])("says what is wrong in misuse %#", (action, message) => expect(action).toThrow(message));
