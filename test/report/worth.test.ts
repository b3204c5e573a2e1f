import { expect, it } from "vitest";
import { worthSentences } from "../../src/report/text/worth.js";
import { document, timed } from "../support/results.js";

const race = (one, batch, more) => [
  timed("baseline", 100, more),
  timed("fused", one, more),
  timed("fused-batch", batch, { ...more, batch: 64 }),
];
const said = (results, settings) =>
  worthSentences(document(results, {}, settings)).map((text) => text.replace(/× \([\d.]+–[\d.]+\)/g, "×"));

it.each([
  [50, 25, "is worth it. Against its baseline, fused is 2.00× as fast and fused-batch is 4.00× as fast."],
  [
    200,
    50,
    "is worth it for a batch. Against its baseline, fused takes 2.00× as long and fused-batch is 2.00× as fast.",
  ],
  [100, 150, "is not worth it. Against its baseline, fused ties and fused-batch takes 1.50× as long."],
])("judges one call of %i ns and a batch of %i against a baseline of 100", (one, batch, verdict) => {
  expect(said(race(one, batch))).toEqual([`Compiling gemm 4x4 f64 ${verdict}`]);
});

it("sums up many cases, and names each loss", () => {
  const results = [...race(50, 10), ...race(25, 20, { shape: "6x6" }), ...race(300, 50, { shape: "8x8" })];
  expect(said(results)).toEqual([
    "Against the baselines' plain JavaScript, fused is 2.00× to 4.00× as fast in 2 of 3 cases, and takes 3.00× as long at gemm 8x8 f64.",
    "Against the baselines' plain JavaScript, fused-batch is 2.00× to 10.0× as fast in 3 of 3 cases.",
  ]);
});

it("says nothing of a user's own backend that has the same name", () => {
  expect(said(race(50, 25), { backend: ["./baseline.mjs", "fused"] })).toEqual([]);
});
