import { describe, expect, it } from "vitest";
import { seededRandom } from "../../src/benchmarks/random.js";
import { ratioOf, relationOf } from "../../src/results/ratio.js";
import { summarise } from "../../src/results/statistics.js";
import { timed } from "../support/results.js";

const measured = (processes, more) => timed("any", 1, { ...summarise(processes, 6), ...more });
const repeat = (length, make) => Array.from({ length }, (_, at) => make(at));

it.each([
  [1.1, 1.01, 1.2, "slower"],
  [1.1, 0.99, 1.2, "unsure"],
  [9, 0.5, 160, "unsure"],
  [1.02, 0.98, 1.051, "unsure"],
  [1.03, 1.01, 1.049, "tie"],
  [0.97, 0.953, 1.01, "tie"],
  [0.96, 0.95, 0.97, "faster"],
])("calls %d, between %d and %d, %s", (value, low, high, relation) =>
  expect(relationOf({ value, low, high })).toBe(relation),
);

it("pairs further processes only between results that both have them", () => {
  const [a, b, c] = [
    [
      [10, 20],
      [30, 30],
    ],
    [
      [20, 40],
      [120, 120],
    ],
    [[30, 60]],
  ].map(([rounds, extraRoundsNs]) => measured([rounds, rounds], { extraRoundsNs }));
  // Two processes at 2× and one at 4×.
  expect(ratioOf([[b, a]]).value).toBeCloseTo(Math.cbrt(16), 9);
  expect(ratioOf([[c, a]])).toMatchObject({ low: expect.closeTo(3, 9), high: expect.closeTo(3, 9) });
});

describe("with a machine that slows to half its speed and back", () => {
  const load = [
    [1, 1, 2],
    [2, 2, 1],
    [1, 1, 1],
  ];
  const under = (factors) => load.map((rounds, process) => rounds.map((slowing) => slowing * factors[process]));
  const [quick, slow] = [measured(under([10, 10, 10])), measured(under([11, 12, 13]))];

  it("gives Student's interval over the processes' ratios", () => {
    // The logarithms of 1.1, 1.2 and 1.3 have a mean of 0.18000 and a deviation of 0.08355; t is 4.303.
    const margin = (4.303 * 0.08355) / Math.sqrt(3);
    expect(ratioOf([[slow, quick]])).toEqual({
      value: expect.closeTo(Math.exp(0.18), 3),
      low: expect.closeTo(Math.exp(0.18 - margin), 3),
      high: expect.closeTo(Math.exp(0.18 + margin), 3),
    });
  });

  it.each([
    ["a CSV file, which has no rounds", { roundsNs: [] }],
    ["another tool's repetitions", { verified: false }],
    ["a time that was edited", { medianNs: 13.5 }],
    ["another number of processes", { replicates: 9 }],
  ])("does not pair %s", (_name, more) => {
    const { value, low, high } = ratioOf([[{ ...slow, ...more }, quick]]);
    expect(value).toBe((more.medianNs ?? 13) / 10);
    expect(high / low).toBeGreaterThan(4);
  });
});

it("has only the ranges to go by where a side was measured once", () => {
  const ratio = ratioOf([[measured([[20, 22, 30]]), measured([[10, 11, 12]])]]);
  expect(ratio).toEqual({ value: 2, low: 20 / 12, high: 3, once: true });
});

describe("in seeded simulations of a drifting machine", () => {
  /** The share of runs that pass. Each process has its own luck, the same in all its cases, and some rounds stall. */
  function share(passes, { ratio, processes = 5, cases = 1, runs = 1000 }) {
    const random = seededRandom(1, `${ratio} ${processes} ${cases}`);
    const factor = (deviation) =>
      Math.exp(deviation * Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random()));
    const outcomes = repeat(runs, () => {
      const lucks = repeat(2, () => repeat(processes, () => factor(0.015)));
      const pairs = repeat(cases, () => {
        const spells = repeat(processes, () => factor(0.15));
        const load = spells.map((spell) => repeat(9, () => spell * factor(0.1)));
        const noise = () => factor(0.02) * (random() < 0.05 ? 3 : 1);
        return [ratio, 1].map((ns, side) =>
          measured(load.map((rounds, at) => rounds.map((slowing) => 100 * ns * slowing * lucks[side][at] * noise()))),
        );
      });
      return passes(ratioOf(pairs), pairs);
    });
    return outcomes.filter(Boolean).length / runs;
  }

  it.each([
    [2, 1],
    [4, 1],
    [5, 1],
    [5, 4],
  ])("the interval from %d processes over %d cases covers the true ratio 95%% of the time", (processes, cases) => {
    const covered = share(({ low, high }) => low <= 1.5 && 1.5 <= high, { ratio: 1.5, processes, cases });
    expect(covered).toBeGreaterThan(0.93);
    expect(covered).toBeLessThan(0.97);
  });

  const called = (relation) => (ratio) => relationOf(ratio) === relation;

  it("twins are seldom told apart, and are a tie given enough processes", () => {
    expect(share((ratio) => called("slower")(ratio) || called("faster")(ratio), { ratio: 1 })).toBeLessThan(0.05);
    expect(share(called("tie"), { ratio: 1, processes: 16, runs: 300 })).toBeGreaterThan(0.95);
  });

  it("a tenth more work is no tie, even with two", () =>
    expect(share(called("tie"), { ratio: 1.1, processes: 2 })).toBeLessThan(0.005));

  it("a tenth more work is told apart, though the two times' own intervals overlap", () => {
    const toldApart = (ratio, [[slow, quick]]) => relationOf(ratio) === "slower" && slow.lowNs < quick.highNs;
    expect(share(toldApart, { ratio: 1.1 })).toBeGreaterThan(0.95);
  });
});
