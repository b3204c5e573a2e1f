import { expect, it } from "vitest";
import { adviceBySize } from "../../src/results/advice.js";
import { change, figure } from "../../src/results/figures.js";
import { machinesOf, missingShards } from "../../src/results/merge.js";
import { rankings } from "../../src/results/ranking.js";
import { document, timed, untimed } from "../support/results.js";

const inversion = { operation: "inversion" };
const results = [
  ...[timed("skipper", 10), timed("steady", 20), timed("slow", 80), timed("wide", 5, { batch: 64 })],
  ...[untimed("skipper", "unsupported", inversion), timed("steady", 100, inversion), timed("slow", 200, inversion)],
];

it("ranks by geometric mean, does not let a backend win by skipping, and keeps batches apart", () => {
  const [single, batch] = rankings(results);
  expect(single.standings).toMatchObject([
    { backend: "steady", ratio: expect.closeTo(Math.SQRT2, 12), firsts: 1, seconds: 1, covered: 2 },
    { backend: "slow", ratio: expect.closeTo(4, 12), firsts: 0, seconds: 1, covered: 2 },
    { backend: "skipper", ratio: 1, firsts: 1, seconds: 0, covered: 1 },
  ]);
  expect(batch).toMatchObject({ batch: true, cases: 2, standings: [{ backend: "wide", ratio: 0.5, covered: 1 }] });
});

it("averages a batch's ratio only over the cases that have a single call", () => {
  const [, batch] = rankings([
    timed("one", 20),
    timed("wide", 5, { batch: 8 }),
    timed("wide", 9, { batch: 8, ...inversion }),
  ]);
  expect(batch.standings).toMatchObject([{ ratio: 0.25, covered: 2, againstCalls: 1 }]);
});

it("advises the backend that covers a size, and says who beats it where", () => {
  expect(adviceBySize(results)).toMatchObject([
    {
      backend: "steady",
      close: false,
      rivals: [
        { backend: "skipper", ratio: 0.5, cases: 1 },
        { backend: "slow", ratio: expect.closeTo(Math.sqrt(8), 12), cases: 2 },
      ],
      beatenAt: [{ operation: "gemm", backend: "skipper" }],
    },
  ]);
  expect(adviceBySize([timed("a", 100), timed("b", 100.2)])[0].close).toBe(true);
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
