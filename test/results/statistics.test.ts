import { describe, expect, it } from "vitest";
import { seededRandom } from "../../src/benchmarks/random.js";
import { isSettled, ratioEstimate } from "../../src/results/sequential.js";
import { criticalT, estimate, summarise, welch } from "../../src/results/statistics.js";
import { logRatioTerms } from "../../src/results/stored-ratio.js";
import { verdictOf } from "../../src/results/verdict.js";

it.each([
  [0.05, 1, 12.706],
  [0.05, 2, 4.303],
  [0.05, 5, 2.571],
  [0.01, 10, 3.169],
  [0.001, 7, 5.408],
  [0.05, 1000, 1.962],
])("has the t table's value for α = %d and %d degrees of freedom", (alpha, df, t) =>
  expect(criticalT(alpha, df)).toBeCloseTo(t, 3),
);

it.each([
  [1.051, 1.2, "slower"],
  [1.049, 1.2, "unsure"],
  [0.96, 1.05, "same"],
  [0.94, 1.0, "unsure"],
  [0.5, 0.95, "faster"],
])("calls the interval %d to %d %s at a threshold of 5%%", (low, high, verdict) =>
  expect(verdictOf({ low, high }, 5)).toBe(verdict),
);

describe("in seeded simulations", () => {
  function simulate(label, runs, trial) {
    const random = seededRandom(1, label);
    const normal = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
    const factor = (deviation, strays = 0) => Math.exp(deviation * normal() * (random() < strays ? 10 : 1));
    return Array.from({ length: runs }, () => trial(factor)).filter(Boolean).length / runs;
  }
  const repeat = (length, make) => Array.from({ length }, make);
  const measured = (factor, ns) =>
    summarise(
      repeat(5, () => {
        const process = ns * factor(0.03);
        return repeat(9, () => process * factor(0.01));
      }),
    );

  it("a run's interval covers the true time 95% of the time", () => {
    const covered = simulate("run", 3000, (factor) => {
      const { lowNs, highNs } = measured(factor, 100);
      return lowNs <= 100 && 100 <= highNs;
    });
    expect(covered).toBeGreaterThan(0.938);
    expect(covered).toBeLessThan(0.965);
  });

  it.each([
    [6, 0],
    [9, 0],
    [19, 0],
    [19, 0.1],
  ])("the interval over %d pairs, a share %d of them astray, covers 95%% of the time", (pairs, strays) => {
    const covered = simulate("pairs", 4000, (factor) => {
      const { low, high } = estimate(
        repeat(pairs, () => 1.1 * factor(0.02, strays)),
        0.05,
      );
      return low <= 1.1 && 1.1 <= high;
    });
    expect(covered).toBeGreaterThan(0.935);
    expect(covered).toBeLessThan(0.97);
  });

  it("two stored runs' interval covers the true ratio about as often", () => {
    const covered = simulate("stored", 2000, (factor) => {
      const { low, high } = welch(logRatioTerms({ base: measured(factor, 100), head: measured(factor, 120) }), 0.05);
      return low <= 1.2 && 1.2 <= high;
    });
    expect(covered).toBeGreaterThan(0.938);
  });

  function anySlower(factor, ratio, deviation, cases) {
    return repeat(cases, () => {
      const ratios = [];
      do ratios.push(ratio * factor(deviation));
      while (!isSettled(ratios, cases, 5));
      return verdictOf(ratioEstimate(ratios, cases), 5);
    }).includes("slower");
  }

  it("sampling on does not inflate false alarms, even with 20 cases right at the threshold", () => {
    expect(simulate("alarms", 400, (factor) => anySlower(factor, 1.05, 0.03, 20))).toBeLessThan(0.035);
  });

  it("a 10% slowdown is caught", () => {
    expect(simulate("power", 200, (factor) => anySlower(factor, 1.1, 0.03, 1))).toBeGreaterThan(0.98);
  });
});
