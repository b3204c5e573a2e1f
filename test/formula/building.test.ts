import { expect, it } from "vitest";
import {
  compile,
  compileBatch,
  formula,
  general,
  identity,
  matrix,
  scalar,
  select,
  symmetric,
  vector,
  zeros,
} from "../../dist/formula/index.js";
import { graphOf } from "../../dist/language/formula.js";
import { roads, runners } from "./ways.js";

const inputs = { A: general(2, 3), S: symmetric(2), v: general(2, 1), s: scalar() };
const GIVEN = { A: [1, 2, 3, 4, 5, 6], S: [7, 8, Number.NaN, 9], v: [3, -4], s: 2 };
const write = (result) => formula({ name: "test", inputs, compute: (given) => ({ r: result(given) }) });

const CASES = [
  [({ A }) => A.at(1, 2), [6]],
  [({ v }) => v.at(1), [-4]],
  [({ A }) => A.block(0, 1, 2, 2), [2, 3, 5, 6]],
  [({ A }) => A.row(1), [4, 5, 6]],
  [({ A }) => A.transpose().column(1), [4, 5, 6]],
  [({ A }) => A.diagonal(), [1, 5]],
  [({ S }) => vector(...S.entries()), [7, 8, 8, 9]],
  [({ v }) => v.asDiagonal(), [3, 0, 0, -4]],
  [({ v, s }) => vector(1, v, s), [1, 3, -4, 2]],
  [
    ({ S, v, s }) =>
      matrix([
        [S, v],
        [zeros(1, 2), s],
      ]),
    [7, 8, 3, 8, 9, -4, 0, 0, 2],
  ],
  [({ A }) => A.dot(A), [91]],
  [({ A }) => A.sum(), [21]],
  [({ v }) => v.norm(), [5]],
  [({ v }) => v.negate(), [-3, 4]],
  [({ v, s }) => vector(v.multiply(s), s.multiply(v), v.scale(s), v.multiply(3)), [6, -8, 6, -8, 6, -8, 9, -12]],
  [({ v, s }) => vector(v.divide(s), v.divide(v), s.divide(v.abs().add(vector(1, 4)))), [1.5, -2, 1, 1, 0.5, 0.25]],
  [({ v, s }) => vector(v.min(s), v.max(0), v.pow(2)), [2, -4, 3, 0, 9, 16]],
  [({ v, s }) => vector(v.less(s), v.greater(3), s.greater(v), v.divide(0).isFinite()), [0, 1, 0, 0, 0, 1, 0, 0]],
  [({ v, s }) => vector(select(v.less(0), s, v), select(s, v, 1), select(0, v, 1)), [3, 2, 3, -4, 1, 1]],
  [({ s }) => s.add(1).subtract(0.5), [2.5]],
  [() => 7, [7]],
];

it.each(Object.keys(roads).flatMap((road) => ["f64", "f32"].map((precision) => [road, precision])))(
  "builds, picks and spreads scalars, %s in %s",
  async (road, precision) => {
    const each = (value) => Object.fromEntries(CASES.map((own) => [String(own[0]), value(own)]));
    const made = formula({ name: "all", inputs, compute: (given) => each(([result]) => result(given)) });
    const expected = each(([, values]) => values);
    for (const [way, run] of await runners(made, precision, road))
      expect(run([GIVEN, GIVEN, GIVEN]), way).toEqual([expected, expected, expected]);
  },
);

it("takes a scalar as a number or an array, and in a batch as one for all or for each", () => {
  const made = formula({ name: "twice", inputs: { s: scalar() }, compute: ({ s }) => ({ r: s.multiply(2) }) });
  const [step, stepAll] = [compile(made), compileBatch(made)];
  const r = new Float64Array(1);
  expect([3, Float64Array.of(4), 5].map((s) => step({ r }, { s }).r[0])).toEqual([6, 8, 10]);
  expect(() => step({ r }, { s: "3" })).toThrow(/input "s" must be a number or/);
  const results = [3, Float64Array.of(4), Float64Array.of(1, 2, 3)].map((s) => {
    const all = new Float64Array(3);
    stepAll({ r: all }, { s });
    return String(all);
  });
  expect(results).toEqual(["6,6,6", "8,8,8", "2,4,6"]);
});

it.each([
  [true, ({ v }) => v.asDiagonal()],
  [true, ({ S, s }) => S.multiply(s)],
  [true, ({ S, s }) => select(s, S, identity(2)).sqrt()],
  [true, ({ A }) => A.transpose().multiply(A).block(1, 1, 2, 2)],
  [false, ({ A }) => A.transpose().multiply(A).block(0, 1, 2, 2)],
  [true, ({ S, v }) => vector(matrix([[S, v]]), matrix([[v.transpose(), 1]]))],
  [false, ({ S, v }) => vector(matrix([[S, v]]), matrix([[zeros(1, 2), 1]]))],
  [false, ({ A, S }) => select(A.block(0, 0, 2, 2), S, 0)],
])("takes as symmetric: %s for %s", (isSymmetric, result) => {
  const { steps, outputs } = graphOf(write(result), "it");
  expect(steps[outputs[0].step].symmetric).toBe(isSymmetric);
});

it.each([
  [({ A }) => A.at(2, 0), /at of 2×3: the row must be a whole number from 0 to 1, not 2/],
  [({ A, s }) => A.row(s), /not a matrix; to choose by a value, use select/],
  [({ A }) => A.block(0, 2, 2, 2), /the first column must be a whole number from 0 to 1, not 2/],
  [({ A }) => A.asDiagonal(), /asDiagonal of 2×3: it must be a column/],
  [({ A, v }) => A.dot(v), /dot of 2×3 and 2×1: they must have the same shape/],
  [({ S, s }) => S.add(s), /add of 2×2 and 1×1: .*on the diagonal identity\(n\).multiply\(s\)/],
  [({ A, v }) => A.pow(v), /pow of 2×3 and 2×1: they must have the same shape, or be scalars/],
  [({ S }) => matrix([[S, 0]]), /row 0 must be equally high, not 2 and 1; a block of zeros is zeros/],
  [({ S }) => matrix([[S], [1]]), /row 1 is 1 wide, but row 0 is 2/],
  [({ s }) => matrix([s, s]), /for a column, use vector/],
  [({ s }) => vector([s, s]), /vector\(\.\.\.list\)/],
  [({ v }) => vector(v[0]), /x\[i\] may stand for x.at\(i\)/],
  [({ v }) => vector(...Array(17).fill(v)), /from 1 to 32, not 34, 1/],
  [({ s }) => select(s, s), /select takes a matrix, not undefined/],
  [() => scalar(0.1), /its value is given to each call/],
])("says what is wrong with %s", (result, message) => expect(() => write(result)).toThrow(message));
