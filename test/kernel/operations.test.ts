import { det } from "mathjs";
import { describe, expect, it } from "vitest";
import { routinesFor } from "../../scripts/kernel/routines.js";
import { SHAPES } from "../../scripts/kernel/shapes.js";
import * as exact from "../../src/benchmarks/exact.js";
import { EPSILON, matrixOf, roundedTo } from "../../src/benchmarks/matrix.js";
import { correlationMatrix, seededRandom, uniformMatrix, withSingularValues } from "../../src/benchmarks/random.js";
import { shapesOf } from "../../src/kernel/signatures.js";
import { everyWay, relativeError } from "./ways.js";

const FACTOR = -1.75;
const number = (value) => exact.exactOf({ rows: 1, cols: 1, values: [value] });
const rowsOf = (a) => a.numerators.map((row) => exact.nearest({ ...a, numerators: [row] }).values);
const columnNorm = (a) =>
  Math.max(...rowsOf(exact.transpose(a)).map((col) => col.reduce((s, v) => s + Math.abs(v), 0)));

const references = {
  multiply: exact.multiply,
  multiplyAtB: (a, b) => exact.multiply(exact.transpose(a), b),
  multiplyABt: (a, b) => exact.multiply(a, exact.transpose(b)),
  similarity: (a, b) => exact.multiply(exact.multiply(a, b), exact.transpose(a)),
  add: exact.add,
  subtract: exact.subtract,
  multiplyElements: exact.multiplyElements,
  addScaled: (a, b) => exact.add(exact.scale(a, FACTOR), b),
  scale: (a) => exact.scale(a, FACTOR),
  scaleByDiagonal: (a, d) => exact.multiplyElements(a, exact.multiply(d, exact.transpose(d))),
  transpose: exact.transpose,
  trace: (a) => number(rowsOf(a).reduce((total, row, i) => total + row[i], 0)),
  determinant: (a) => number(det(rowsOf(a))),
  condition: (a) => number(columnNorm(a) * columnNorm(exact.invert(a))),
  invert: exact.invert,
  invertSpd: exact.invert,
  solve: (a, b) => exact.multiply(exact.invert(a), b),
};

// Shapes that the list leaves to loops.
const unlisted = Object.keys(references).flatMap((operation) => {
  if (/^multiply(AtB|ABt)?$/.test(operation))
    return [
      [3, 5, 2],
      [1, 7, 4],
      [5, 5, 3],
      [1, 1, 1],
    ].map((dims) => ({ operation, dims }));
  const square = /^(scaleByDiagonal|trace|determinant|condition|invert|invertSpd)$/.test(operation);
  return (
    square
      ? [[1], [4], [9]]
      : [
          [3, 7],
          [5, 2],
          [9, 9],
        ]
  ).map((dims) => ({ operation, dims }));
});

function inputsFor(routine) {
  const random = seededRandom(1, `${routine.operation}${routine.dims}`);
  const inputs = shapesOf(routine)
    .slice(1)
    .map(([rows, cols]) => uniformMatrix(random, rows, cols));
  const n = inputs[0].rows;
  if (routine.operation === "invertSpd") inputs[0] = correlationMatrix(random, n, 1);
  if (routine.operation === "trace") inputs[0] = matrixOf(n, n, () => random());
  if (["invert", "solve", "determinant", "condition"].includes(routine.operation)) {
    inputs[0] = withSingularValues(
      random,
      Array.from({ length: n }, (_, k) => 1 + k / n),
    );
  }
  return inputs.map((input) => roundedTo(routine.precision, input));
}

describe.each(everyWay)("$way $precision", ({ call, precision }) => {
  const routines = [...routinesFor(SHAPES).filter((routine) => routine.precision === precision), ...unlisted];

  it.each(Object.keys(references))(
    "%s matches the reference at every shape, also when out is an input",
    (operation) => {
      for (const { dims } of routines.filter((routine) => routine.operation === operation)) {
        const routine = { operation, dims, precision };
        const [outShape, ...inputShapes] = shapesOf(routine);
        const inputs = inputsFor(routine);
        const expected = exact.nearest(references[operation](...inputs.map(exact.exactOf))).values;
        const aliases = inputShapes.flatMap((shape, at) => (`${shape}` === `${outShape}` && shape[0] > 1 ? [at] : []));
        for (const alias of [undefined, ...aliases]) {
          const result = call(operation, dims, precision, outShape, inputs, { factor: FACTOR, alias });
          expect(relativeError(result.values, expected), `${dims} alias ${alias}`).toBeLessThan(
            32 * EPSILON[precision],
          );
          for (const [at, input] of inputs.entries()) if (at !== alias) expect(result.inputs[at]).toEqual(input.values);
        }
      }
    },
  );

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
