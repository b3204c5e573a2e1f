import { describe, expect, it } from "vitest";
import {
  compile,
  constant,
  diagonal,
  formula,
  general,
  identity,
  sparse,
  symmetric,
} from "../../dist/formula/index.js";
import { graphOf } from "../../dist/language/formula.js";

const inputs = { A: general(3, 3), B: general(2, 3), S: symmetric(3), D: diagonal(3) };
const write = (compute) => formula({ name: "test", inputs, compute });

describe("a mistake is named when the formula is written", () => {
  it.each([
    [({ A, B }) => A.multiply(B), /multiply of 3×3 and 2×3: the first needs as many columns/],
    [({ A, B }) => A.add(B), /add of 3×3 and 2×3: they must have the same shape/],
    [({ A, B }) => A.similarity(B), /similarity of 3×3 and 2×3: the second must be 3×3/],
    [({ A, B }) => A.solveSpd(B), /solveSpd of 3×3 and 2×3/],
    [({ B }) => B.invert(), /invert of 2×3: it must be square/],
    [({ B }) => B.trace(), /trace of 2×3: it must be square/],
    [({ A, missing }) => A.add(missing), /add takes a matrix, not undefined/],
    [({ A }) => A.add([[1]]), /not an Array; for known values, use constant/],
    [({ A }) => A.add(general(3, 3)), /a kind of input; list that under inputs/],
    [({ A }) => A.scale(Number.NaN), /scale takes a finite number, not NaN/],
    [({ A }) => A.scale(A), /scale takes a scalar, not a 3×3 matrix/],
    [({ A }) => A.scale(A.trace() / 3), /operators do not work/],
    [
      ({ A }) => A.multiply(A, A),
      /multiply takes one matrix, as in a.multiply\(b\).multiply\(c\), but was also given a matrix/,
    ],
    [({ A }) => A.invert(A), /invert takes no argument/],
    [({ A }) => A.scale(2, 3), /scale takes one number, but was also given 3/],
    [({ A }) => diagonal(A), /diagonal takes one size, as in diagonal\(3\), not a matrix; .*multiplyElements/],
    [({ A }) => constant([[A]]), /must be a finite number, not a matrix; .*by its methods/],
    [({ A }) => A, /must return an object of named matrices, such as \{ x \}, not a bare matrix/],
    [({ A }) => [A], /not an Array/],
    [() => undefined, /must return an object.*not undefined/],
    [() => ({}), /not \{\}/],
    [async ({ A }) => ({ A }), /not a Promise/],
    [({ A }) => ({ A, n: "3" }), /output "n" must be a matrix, not a string/],
  ])("%s", (compute, message) => expect(() => write(compute)).toThrow(message));

  it.each([
    [() => general(33, 1), /general: dimensions must be whole numbers from 1 to 32, not 33, 1/],
    [() => general(3), /general\(3, 1\) is a column, and general\(3, 3\) a square/],
    [() => general(2, 3, 4), /general takes .*also given 4/],
    [() => identity(2, 3), /identity takes one size, as in identity\(3\), since it is square, but was also given 3/],
    [() => symmetric(2, 3), /symmetric takes one size/],
    [() => constant([[1]], [[2]]), /constant takes one array that holds all its rows/],
    [() => identity(0), /identity: dimensions/],
    [() => constant([1, 2]), /constant takes an array of rows/],
    [() => constant([[1, 2], [3]]), /row 1 has 1 entries, but row 0 has 2/],
    [() => constant([[1, null]]), /entry \[0\]\[1\] must be a finite number, not null/],
    [() => sparse([[1, undefined]]), /or null if it varies, not undefined/],
    [() => formula(), /its argument must be \{ name, inputs, compute \}/],
    [() => formula({ inputs, compute: () => ({}) }), /name must be a string/],
    [() => formula({ name: "n", inputs: [general(1, 1)] }), /inputs must be named/],
    [() => formula({ name: "n", inputs: { H: identity(2) } }), /input "H" must be a kind of input.*not a matrix/],
    [() => formula({ name: "n", inputs }), /compute must be a function/],
    [() => compile({ name: "n", inputs }), /compile's first argument must be the result of formula/],
    [
      () =>
        compile(
          write(({ A }) => ({ A })),
          "f16",
        ),
      /precision must be "f64" or "f32", not f16/,
    ],
  ])("%s", (action, message) => expect(action).toThrow(message));

  it("a value from another formula, whether that is finished or not", () => {
    let leaked = null;
    write(({ A }) => {
      leaked = A;
      expect(() => write(({ S }) => ({ sum: S.add(A) }))).toThrow(
        /add: this matrix belongs to another formula, "test"/,
      );
      return { A };
    });
    expect(() => write(({ A }) => ({ sum: A.add(leaked) }))).toThrow(/belongs to another formula/);
    expect(() => write(() => ({ leaked }))).toThrow(/output "leaked": this matrix belongs to another formula/);
  });

  it.each([1, 32])("an endless loop of %i-row steps", (n) => {
    const compute = ({ a }) => {
      for (let sum = a; ; ) sum = sum.add(a);
    };
    expect(() => formula({ name: "n", inputs: { a: general(n, n) }, compute })).toThrow(
      /too large.*5000 matrices with 200000/,
    );
  });

  it("an endless loop over constants", () => {
    const compute = () => {
      for (let sum = identity(2); ; ) sum = sum.add(identity(2));
    };
    expect(() => write(compute)).toThrow(/too large/);
  });
});

it("takes what `map` passes, and a square's size twice", () => {
  const made = [...[2, 3].map(identity), ...[4].map(diagonal), ...[[[1]]].map(constant), identity(5, 5)];
  expect(made.map(({ cols }) => cols)).toEqual([2, 3, 4, 1, 5]);
});

it("takes another formula's steps, and a chain as long as the limit", () => {
  const plusOne = formula({
    name: "inner",
    inputs: { x: general(1, 1) },
    compute: ({ x }) => ({ x: x.add(identity(1)) }),
  });
  const compute = (given) => Array.from({ length: 2400 }).reduce((state) => plusOne.compute(state), given);
  const x = Float64Array.of(5);
  compile(formula({ name: "outer", inputs: plusOne.inputs, compute }))({ x }, { x });
  expect([...x]).toEqual([2405]);
});

it.each([
  [true, ({ A, S }) => A.similarity(S)],
  [true, ({ B, S }) => B.multiply(S).multiply(B.transpose())],
  [true, ({ B, D }) => B.multiply(D.multiply(B.transpose()))],
  [true, ({ B }) => B.transpose().multiply(B)],
  [true, ({ A }) => A.add(A.transpose()).scale(0.5)],
  [true, ({ A, S, D }) => A.similarity(S.subtract(D).invert()).add(identity(3))],
  [true, ({ A, B }) => B.similarity(A.invertSpd())],
  [true, ({ A, B }) => B.similarity(A.assumeSymmetric())],
  [false, ({ A, B }) => B.similarity(A)],
  [false, ({ S, D }) => S.multiply(D)],
  [false, ({ A }) => A.multiply(A)],
  [false, ({ A }) => A.subtract(A.transpose())],
  [false, ({ A }) => A.scale(2).add(A.transpose())],
  [
    false,
    ({ S }) =>
      S.add(
        constant([
          [1, 2, 0],
          [0, 1, 0],
          [0, 0, 1],
        ]),
      ),
  ],
  [false, ({ S }) => S.cholesky()],
])("takes as symmetric: %s for %s", (isSymmetric, result) => {
  const { steps, outputs } = graphOf(
    write((given) => ({ result: result(given) })),
    "it",
  );
  expect(steps[outputs[0].step].symmetric).toBe(isSymmetric);
});
