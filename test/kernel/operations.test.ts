import fc from "fast-check";
import { det } from "mathjs";
import { describe, expect, it } from "vitest";
import { routinesFor } from "../../scripts/kernel/routines.js";
import { SHAPES } from "../../scripts/kernel/shapes.js";
import { correlationMatrix, seededRandom, uniformMatrix, withSingularValues } from "../../src/benchmarks/random.js";
import { routineName, shapesOf } from "../../src/compiler/routines.js";
import { EPSILON, matrixOf, roundedTo } from "../../src/reference/matrix.js";
import * as exact from "../support/exact.js";
import { everyWay, relativeError } from "./ways.js";

const FACTOR = -1.75;
const number = (value) => exact.exactOf({ rows: 1, cols: 1, values: [value] });
const rowsOf = (a) => a.numerators.map((row) => exact.nearest({ ...a, numerators: [row] }).values);
const columnNorm = (a) =>
  Math.max(...rowsOf(exact.transpose(a)).map((col) => col.reduce((s, v) => s + Math.abs(v), 0)));

/** L·Lᵀ, if L is lower triangular with a positive diagonal, which makes it the only such factor. */
function squared(values, n) {
  expect(values.every((value, at) => (at % n > at / n ? value === 0 : at % (n + 1) !== 0 || value > 0))).toBe(true);
  const lower = exact.exactOf({ rows: n, cols: n, values });
  return exact.nearest(exact.multiply(lower, exact.transpose(lower))).values;
}

const eachEntry =
  (combine) =>
  (a, b = a) => {
    const [x, y] = [a, b].map(exact.nearest);
    return exact.exactOf({ ...x, values: x.values.map((value, at) => combine(value, y.values[at])) });
  };

const references = {
  multiply: exact.multiply,
  multiplyAtB: (a, b) => exact.multiply(exact.transpose(a), b),
  multiplyABt: (a, b) => exact.multiply(a, exact.transpose(b)),
  similarity: (a, b) => exact.multiply(exact.multiply(a, b), exact.transpose(a)),
  add: exact.add,
  subtract: exact.subtract,
  multiplyElements: exact.multiplyElements,
  // One correctly rounded operation on each entry is its own reference.
  divideElements: eachEntry((x, y) => x / y),
  min: eachEntry(Math.min),
  max: eachEntry(Math.max),
  abs: eachEntry((x) => (x < 0 ? -x : x)),
  cross: (a, b) => {
    const [x, y, z] = exact.nearest(a).values;
    return exact.multiply(exact.exactOf({ rows: 3, cols: 3, values: [0, -z, y, z, 0, -x, -y, x, 0] }), b);
  },
  addScaled: (a, b) => exact.add(exact.scale(a, FACTOR), b),
  scale: (a) => exact.scale(a, FACTOR),
  scaleByDiagonal: (a, d) => exact.multiplyElements(a, exact.multiply(d, exact.transpose(d))),
  transpose: exact.transpose,
  trace: (a) => number(rowsOf(a).reduce((total, row, i) => total + row[i], 0)),
  // Bareiss's last pivot is the numerators' determinant, up to its sign.
  determinant(a) {
    const { denominator: pivot } = exact.invert(a);
    const sign = pivot < 0n === det(rowsOf(a)) < 0 ? 1n : -1n;
    return { numerators: [[sign * pivot]], denominator: a.denominator ** BigInt(a.numerators.length) };
  },
  condition: (a) => number(columnNorm(a) * columnNorm(exact.invert(a))),
  invert: exact.invert,
  invertSpd: exact.invert,
  cholesky: (a) => a,
  solveSpd: (a, b) => exact.multiply(exact.invert(a), b),
  solve: (a, b) => exact.multiply(exact.invert(a), b),
};

const dimsOf = (operation) =>
  /^multiply(AtB|ABt)?$/.test(operation)
    ? 3
    : /^(scaleByDiagonal|trace|determinant|condition|invert|invertSpd|cholesky)$/.test(operation)
      ? 1
      : 2;

/** Seeded shapes of any size, most of them small, and those at the limits and where the algorithms change. */
function shapesFor(operation) {
  if (operation === "cross") return [[]];
  const size = fc.oneof(
    { arbitrary: fc.integer({ min: 1, max: 11 }), weight: 4 },
    { arbitrary: fc.integer({ min: 12, max: 32 }), weight: 1 },
  );
  const random = fc.sample(fc.tuple(size, size, size), {
    seed: 1,
    numRuns: Number(process.env.PROPERTY_RUNS ?? 14),
    unbiased: true,
  });
  const edges = [
    [1, 1, 1],
    [1, 7, 4],
    [5, 1, 1],
    [4, 4, 4],
    [6, 6, 6],
    [8, 8, 8],
    [9, 9, 9],
    [10, 32, 2],
    [11, 11, 11],
    [32, 32, 32],
  ];
  return [...edges, ...random].map((dims) => dims.slice(0, dimsOf(operation)));
}

/** Fractions are slow on large matrices, and every way is given the same ones. */
const answers = new Map();
function expectedOf(routine, inputs) {
  const name = routineName(routine);
  if (!answers.has(name))
    answers.set(name, exact.nearest(references[routine.operation](...inputs.map(exact.exactOf))).values);
  return answers.get(name);
}

function inputsFor(routine) {
  const random = seededRandom(1, `${routine.operation}${routine.dims}`);
  const inputs = shapesOf(routine)
    .slice(1)
    .map(([rows, cols]) => uniformMatrix(random, rows, cols));
  const n = inputs[0].rows;
  if (/Spd|cholesky/.test(routine.operation)) inputs[0] = correlationMatrix(random, n, n / 2);
  if (routine.operation === "trace") inputs[0] = matrixOf(n, n, () => random());
  if (["invert", "solve", "determinant", "condition"].includes(routine.operation)) {
    inputs[0] = withSingularValues(
      random,
      Array.from({ length: n }, (_, k) => 1 + k / n),
    );
  }
  return inputs.map((input) => roundedTo(routine.precision, input));
}

describe.each(everyWay)("$way $precision", ({ way, call, precision }) => {
  const prebuilt = way.startsWith("plain") ? routinesFor(SHAPES) : [];

  it.each(Object.keys(references))(
    "%s matches the reference at every shape, also when out is an input",
    (operation) => {
      const listed = prebuilt.filter((routine) => routine.operation === operation).map(({ dims }) => dims);
      for (const dims of [...listed, ...shapesFor(operation)]) {
        const routine = { operation, dims, precision };
        const [outShape, ...inputShapes] = shapesOf(routine);
        const inputs = inputsFor(routine);
        const expected = expectedOf(routine, inputs);
        const aliases = inputShapes.flatMap((shape, at) =>
          `${shape}` === `${outShape}` && !/trace|determinant|condition/.test(operation) ? [at] : [],
        );
        for (const alias of [undefined, ...aliases]) {
          const result = call(operation, dims, precision, outShape, inputs, { factor: FACTOR, alias });
          expect(
            relativeError(operation === "cholesky" ? squared(result.values, dims[0]) : result.values, expected),
            `${dims} alias ${alias}`,
          ).toBeLessThan(32 * EPSILON[precision]);
          for (const [at, input] of inputs.entries()) if (at !== alias) expect(result.inputs[at]).toEqual(input.values);
        }
      }
    },
  );

  it("passes NaN on through min and max, from either side", () => {
    const [a, b] = [
      [Number.NaN, 1, 2],
      [1, Number.NaN, 3],
    ].map((values) => ({ rows: 3, cols: 1, values }));
    expect(call("min", [3, 1], precision, [3, 1], [a, b]).out).toEqual([Number.NaN, Number.NaN, 2]);
    expect(call("max", [3, 1], precision, [3, 1], [a, b]).out).toEqual([Number.NaN, Number.NaN, 3]);
  });

  it("gives a determinant whose partial products leave the precision's range", () => {
    const big = precision === "f64" ? 2 ** 700 : 2 ** 100;
    for (const diagonal of [
      [big, big, 1 / big, -3 / big],
      [1 / big, -3 / big, big, big],
    ]) {
      const a = matrixOf(4, 4, (i, j) => (i === j ? diagonal[i] : 0));
      expect(call("determinant", [4], precision, [1, 1], [a]).values).toEqual([-3]);
    }
  });

  it("gives a singular matrix determinant 0 and an infinite condition number, and a NaN one neither", () => {
    const singular = { rows: 3, cols: 3, values: [1, 2, 3, 2, 4, 6, 0, 1, 1] };
    const broken = { ...singular, values: singular.values.with(4, Number.NaN) };
    const answers = [singular, broken].flatMap((a) =>
      ["determinant", "condition"].flatMap((operation) => call(operation, [3], precision, [1, 1], [a]).values),
    );
    expect(answers).toEqual([0, Number.POSITIVE_INFINITY, Number.NaN, Number.NaN]);
  });
});
