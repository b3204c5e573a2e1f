import { execFileSync } from "node:child_process";
import { KalmanFilter } from "kalman-filter";
import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { describe, expect, it } from "vitest";
import { createFilter } from "../../examples/kalman.mjs";
import { follow } from "../../examples/radar.mjs";
import { seededRandom } from "../../src/benchmarks/random.js";

const dt = 0.1;
const SPEEDS = [1, -2, 0.5];
const rowsOf = (n, cols, entry) =>
  Array.from({ length: n }, (_, i) => Array.from({ length: cols }, (_, j) => entry(i, j)));

/** Gives the function that makes the filter's next step, on a track with noise of the stated variance. */
function tracking({ step, measured }, noise) {
  const random = seededRandom(1, "track");
  return (tick) => {
    for (const [axis, speed] of SPEEDS.entries())
      measured[axis] = speed * tick * dt + Math.sqrt(12 * noise) * (random() - 0.5);
    step();
  };
}

const CORRELATED = { prior: 100, noise: 0.01, shared: 0.003 };

describe("the example's filter", () => {
  it.each([
    ["correlated noise", CORRELATED],
    ["a wide prior", { prior: 1e12, noise: 1e-6, shared: 0 }],
  ])(
    "keeps its covariance symmetric and positive definite for a million steps, with %s",
    (_name, { prior, noise, shared }) => {
      const filter = createFilter({ dt, prior, noise, shared });
      const next = tracking(filter, noise);
      for (let tick = 1; tick <= 1e6; tick++) {
        next(tick);
        if (tick > 100 && tick % 10_000 !== 0) continue;
        const covariance = Matrix.from1DArray(6, 6, [...filter.covariance]);
        expect(
          covariance.isSymmetric() && new CholeskyDecomposition(covariance).isPositiveDefinite(),
          `step ${tick}`,
        ).toBe(true);
      }
      for (const [axis, speed] of SPEEDS.entries()) expect(filter.state[3 + axis]).toBeCloseTo(speed, 1);
    },
  );

  it.each([0.01, 0.2, 0.5, 1, 7])("gets through the wide prior's first steps when they are %s long", (length) => {
    const { step, covariance } = createFilter({ dt: length, prior: 1e12, noise: 1e-6 });
    for (let tick = 0; tick < 10; tick++) {
      step();
      expect(new CholeskyDecomposition(Matrix.from1DArray(6, 6, [...covariance])).isPositiveDefinite()).toBe(true);
    }
  });

  // Under the wide prior that library's own covariance breaks at the first step, and it throws.
  it("agrees with kalman-filter over its first thousand", () => {
    const { prior, noise, shared } = CORRELATED;
    const filter = createFilter({ dt, prior, noise, shared });
    const next = tracking(filter, noise);
    const diagonal = (n, value) => rowsOf(n, 6, (i, j) => (i === j ? value : 0));
    const other = new KalmanFilter({
      dynamic: {
        dimension: 6,
        transition: rowsOf(6, 6, (i, j) => (i === j ? 1 : j === i + 3 ? dt : 0)),
        covariance: diagonal(6, 1e-6),
        init: { mean: rowsOf(6, 1, () => 0), covariance: diagonal(6, prior), index: -1 },
      },
      observation: {
        dimension: 3,
        stateProjection: diagonal(3, 1),
        covariance: rowsOf(3, 3, (i, j) => (i === j ? noise : shared)),
      },
    });
    let previousCorrected = null;
    for (let tick = 1; tick <= 1000; tick++) {
      next(tick);
      previousCorrected = other.filter({ previousCorrected, observation: [...filter.measured] });
      const { mean, covariance } = previousCorrected;
      const deviations = covariance.map((row, i) => Math.sqrt(row[i]));
      const misses = covariance.flatMap((row, i) => [
        (filter.state[i] - mean[i][0]) / deviations[i],
        ...row.map((value, j) => (filter.covariance[6 * i + j] - value) / (deviations[i] * deviations[j])),
      ]);
      expect(Math.max(...misses.map(Math.abs)), `step ${tick}`).toBeLessThan(1e-6);
    }
  });
});

it.each([
  ["kalman.mjs", /^velocity: 1.00 -2.00 0.50\n$/],
  ["many-objects.mjs", /^10000 objects; the worst velocity is off by 0.0\d\n$/],
  ["kabsch.mjs", /^rotation: 0 -1 0 1 0 0 0 0 1\nshift: 5 0 0\n$/],
  ["particles.mjs", /^100000 sparks; after 10 s the highest is at -?0.0 m\n$/],
])("runs %s to its true end", (name, printed) => {
  expect(execFileSync(process.execPath, [`examples/${name}`], { encoding: "utf8" })).toMatch(printed);
});

it("follows a turning target by radar for 100,000 steps, with innovations that fit their covariance", () => {
  const steps = follow(100_000, seededRandom(1, "radar"));
  for (const isTurning of [false, true]) {
    const own = steps.filter((_, tick) => tick % 600 >= 300 === isTurning).map(({ surprise }) => surprise);
    // χ² with 3 degrees of freedom has a mean of 3, and is over 7.815 one time in twenty.
    expect(Math.abs(own.reduce((x, y) => x + y) / own.length - 3)).toBeLessThan(0.1);
    expect(Math.abs(own.filter((each) => each > 7.815).length / own.length - 0.05)).toBeLessThan(0.01);
  }
  expect(steps.filter(({ miss }) => !(miss < 5))).toEqual([]);
});
