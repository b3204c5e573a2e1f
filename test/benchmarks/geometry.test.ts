import { Matrix, solve } from "ml-matrix";
import { expect, it } from "vitest";
import { selectCases } from "../../src/benchmarks/select.js";
import { trialFor } from "../../src/benchmarks/trial.js";
import { samplesOf } from "../support/pools.js";

/** The first samples of an operation's pool, as inputs and answers by name. */
function pool(name) {
  const trial = trialFor(selectCases({ suite: [], operation: [name], shape: [], precision: ["f64"] })[0], 1);
  const byName = (matrices, values) => Object.fromEntries(matrices.map((matrix, at) => [matrix.name, values[at]]));
  return samplesOf(trial)
    .slice(0, 64)
    .map(({ inputs, answers }) => [
      byName(trial.graph.inputs, inputs),
      byName(
        trial.graph.outputs,
        answers.map(({ values }) => values),
      ),
    ]);
}

const close = (values) => values.map((value) => expect.closeTo(value, 9));
const AXES = [0, 1, 2];

it("transform-box bounds the box's eight transformed corners exactly", () => {
  for (const [{ M, shift, low, high }, answer] of pool("transform-box")) {
    const corners = Array.from({ length: 8 }, (_, bits) => AXES.map((axis) => ((bits >> axis) & 1 ? high : low)[axis]));
    const moved = new Matrix(corners).mmul(Matrix.from1DArray(3, 3, M).transpose()).addRowVector(shift);
    expect(answer).toEqual({ low: close(moved.min("column")), high: close(moved.max("column")) });
  }
});

it("ray-box gives the distances at which the ray crosses a face, and an empty range where it crosses none", () => {
  const kinds = new Set();
  for (const [given, { entry, exit }] of pool("ray-box")) {
    for (const box of [0, 1, 2, 3]) {
      const [low, high, origin, per] = ["low", "high", "origin", "perDirection"].map((part) =>
        [..."XYZ"].map((axis) => given[part + axis][box]),
      );
      const isInside = (distance) =>
        AXES.every(
          (axis) =>
            Math.abs(2 * (origin[axis] + distance / per[axis]) - low[axis] - high[axis]) <=
            high[axis] - low[axis] + 1e-9,
        );
      const crossings = AXES.flatMap((axis) =>
        [low, high].map((side) => (side[axis] - origin[axis]) * per[axis]),
      ).filter(isInside);
      kinds.add(crossings.length);
      if (crossings.length === 0) expect(entry[box]).toBeGreaterThan(exit[box]);
      else expect([entry[box], exit[box]]).toEqual(close([Math.min(...crossings), Math.max(...crossings)]));
    }
  }
  expect(kinds).toEqual(new Set([0, 2]));
});

it("ray-triangle solves origin + distance·direction = a + u·(b − a) + v·(c − a)", () => {
  for (const [{ origin, direction, a, b, c }, { distance, u, v }] of pool("ray-triangle")) {
    const sides = new Matrix(AXES.map((axis) => [-direction[axis], b[axis] - a[axis], c[axis] - a[axis]]));
    expect([...distance, ...u, ...v]).toEqual(
      close(solve(sides, Matrix.columnVector(origin).subColumnVector(a)).to1DArray()),
    );
  }
});

it("bounds-check is 0 inside the rectangle, and outside it the χ² of the way to its edge", () => {
  const answers = pool("bounds-check").map(([{ point, low, high, C }, { chiSquared }]) => {
    const [dx, dy] = point.map((at, axis) => (at < low[axis] ? at - low[axis] : at > high[axis] ? at - high[axis] : 0));
    expect(chiSquared).toEqual(
      close([(C[3] * dx * dx - 2 * C[1] * dx * dy + C[0] * dy * dy) / (C[0] * C[3] - C[1] ** 2)]),
    );
    return chiSquared[0] === 0;
  });
  expect(new Set(answers).size).toBe(2);
});
