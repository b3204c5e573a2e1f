import { expect, it } from "vitest";
import { change, figure } from "../../src/results/figures.js";
import { machinesOf, missingShards } from "../../src/results/merge.js";
import { placings, rankings } from "../../src/results/ranking.js";
import { document, timed, untimed } from "../support/results.js";

const rankingsOf = (all) => rankings(all, placings(all));
const near = (value) => ({ value: expect.closeTo(value, 12) });

const inversion = { operation: "inversion" };
const results = [
  ...[timed("skipper", 10), timed("steady", 20), timed("slow", 80), timed("wide", 5, { batch: 64 })],
  ...[untimed("skipper", "unsupported", inversion), timed("steady", 100, inversion), timed("slow", 200, inversion)],
];

it("ranks by geometric mean, does not let a backend win by skipping, and keeps batches apart", () => {
  const [single, batch] = rankingsOf(results);
  expect(single.standings).toMatchObject([
    { backend: "steady", ratio: near(Math.SQRT2), firsts: 1, seconds: 1, timed: { length: 2 } },
    { backend: "slow", ratio: near(4), firsts: 0, seconds: 1, timed: { length: 2 } },
    { backend: "skipper", ratio: near(1), firsts: 1, seconds: 0, timed: { length: 1 } },
  ]);
  expect(batch).toMatchObject({
    batch: true,
    cases: 2,
    standings: [{ backend: "wide", ratio: near(0.5), timed: { length: 1 } }],
  });
});

it("averages a batch's ratio only over the cases that have a single call", () => {
  const [, batch] = rankingsOf([
    timed("one", 20),
    timed("wide", 5, { batch: 8 }),
    timed("wide", 9, { batch: 8, ...inversion }),
  ]);
  expect(batch.standings).toMatchObject([{ ratio: near(0.25), timed: { length: 2 }, againstCalls: true }]);
});

it("shares a place between those that tie or are unsure, and keeps the places in order", () => {
  const wide = { lowNs: 70, highNs: 290 };
  const field = [timed("a", 100), timed("b", 103), timed("c", 106), timed("d", 150, wide), timed("e", 900)];
  const shown = ({ place, tiedWith, unsureOf }) => [place, tiedWith.length, unsureOf.length];
  // Nothing is known to beat d, but it does not go before c for that.
  expect([...placings(field).values()].map(shown)).toEqual([
    [1, 1, 1],
    [1, 2, 1],
    [3, 1, 1],
    [3, 0, 3],
    [5, 0, 0],
  ]);
  expect(rankingsOf(field)[0].standings.map(({ firsts }) => firsts)).toEqual([1, 1, 0, 0, 0]);
});

it("takes the faster in paired rounds for the fastest, even if its median is the higher", () => {
  const [early, late] = [
    [10, 10, 20, 20, 20],
    [11, 11, 19, 22, 22],
  ].map((rounds, at) => timed(`b${at}`, rounds[2], { replicates: 2, roundsNs: [...rounds, ...rounds] }));
  expect(placings([early, late]).get(late)).toMatchObject({ fastest: early, place: 2, ratio: near(1.1) });
});

it("merges shards, orders commits by time, and never pools machines or runtimes", () => {
  const sources = [
    document([timed("a", 3)], { commit: "new", time: "2026-02-01" }, { shard: "1/3" }),
    document([timed("a", 1)], { commit: "old", time: "2026-01-01" }),
    document([timed("a", 4, inversion)], { commit: "new", time: "2026-02-01" }, { shard: "2/3" }),
    document([timed("a", 5, { shape: "6x6" })], { commit: "new", cpu: "Other CPU" }),
    document([timed("a", 6, { shape: "6x6" })], { commit: "new", runtime: "bun" }),
  ];
  const machines = machinesOf(sources.map((data, at) => ({ file: String(at), data })));
  expect(machines.map(({ runs }) => runs.map((run) => run.results.map(({ medianNs }) => medianNs)))).toEqual([
    [[1], [3, 4]],
    [[5]],
    [[6]],
  ]);
  expect(missingShards(machines[0].runs[1])).toEqual(["3/3"]);
});

it("writes figures to three digits", () => {
  expect([0.4567, 9.996, 41.24, 999.6, 1234567].map(figure)).toEqual(["0.457", "10.0", "41.2", "1,000", "1,230,000"]);
  expect([1.1, 0.975].map(change)).toEqual(["+10.0%", "−2.5%"]);
});
