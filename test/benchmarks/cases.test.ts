import { Matrix, SingularValueDecomposition } from "ml-matrix";
import { describe, expect, it } from "vitest";
import { EXACT } from "../../src/benchmarks/exact.js";
import { fromRows } from "../../src/benchmarks/matrix.js";
import { evaluate } from "../../src/benchmarks/program.js";
import { selectCases } from "../../src/benchmarks/select.js";
import { answerOf, caseName, trialFor } from "../../src/benchmarks/trial.js";
import { samplesOf } from "../support/pools.js";

const select = (selection) => selectCases({ suite: [], operation: [], shape: [], precision: [], ...selection });
const first = (operation, shape, precision = "f64") =>
  select({ operation: [operation], shape: [shape], precision: [precision] })[0];

describe("selection", () => {
  it("is the 16 core cases in both precisions by default", () => expect(select({})).toHaveLength(32));

  it("takes a named operation from any suite, and adds it to a named suite", () => {
    expect(select({ operation: ["transport"] }).map(caseName)).toEqual(["transport 6x6 f64", "transport 6x6 f32"]);
    expect(select({ suite: ["tracking"], operation: ["gemm"], precision: ["f32"] })).toHaveLength(8);
  });

  it("deals every case to exactly one shard", () => {
    const shards = ["1/3", "2/3", "3/3"].map((shard) => select({ shard }).map(caseName));
    expect(shards.map(({ length }) => length)).toEqual([11, 11, 10]);
    expect(shards.flat().sort()).toEqual(select({}).map(caseName).sort());
  });

  it.each(["0/2", "3/2", "1", "a/b", "40/40"])("refuses the shard %s", (shard) =>
    expect(() => select({ shard })).toThrow(/shard/),
  );
});

describe("a pool", () => {
  it("has 64 different inputs in [−1, 1], fixed by the seed and rounded to the precision", () => {
    const inputs = (precision, seed) =>
      samplesOf(trialFor(first("gemm", "6x8", precision), seed)).map((sample) => sample.inputs.flat());
    const pool = inputs("f64", 1);
    expect(new Set(pool.map(String)).size).toBe(64);
    expect(Math.max(...pool.flat().map(Math.abs))).toBeLessThanOrEqual(1);
    expect(inputs("f32", 1)).toEqual(pool.map((values) => values.map(Math.fround)));
    expect(inputs("f64", 2)).not.toEqual(pool);
  });

  it.each([
    ["inversion", "6x6"],
    ["inversion-spd", "4x4"],
    ["kalman-update", "6x6"],
  ])(
    "for %s, where code may branch, has 4,096 different inputs whose answers are the exact ones",
    (operation, shape) => {
      const trial = trialFor(first(operation, shape), 1);
      const pool = samplesOf(trial);
      expect(new Set(pool.map(({ inputs }) => String(inputs))).size).toBe(4096);
      for (const { inputs, answers } of pool.filter((_, at) => at % 65 === 0)) {
        const matrices = trial.program.inputs.map(({ rows, cols }, at) => ({ rows, cols, values: inputs[at] }));
        const exact = evaluate(EXACT, trial.program, matrices).map((result) => answerOf(EXACT, result));
        for (const [at, { values, remainders }] of answers.entries()) {
          const scale = Math.max(...values.map(Math.abs));
          const misses = values.map(
            (value, i) => value - exact[at].values[i] + (remainders[i] - exact[at].remainders[i]),
          );
          expect(Math.max(...misses.map(Math.abs)) / scale).toBeLessThan(1e-24);
        }
      }
    },
  );

  it.each(["inversion", "inversion-spd"])("for %s has condition numbers of at most 1e3", (operation) => {
    const matrices = samplesOf(trialFor(first(operation, "8x8"), 1)).map(({ inputs }) =>
      Matrix.from1DArray(8, 8, inputs[0]),
    );
    expect(Math.max(...matrices.map((a) => new SingularValueDecomposition(a).condition))).toBeLessThanOrEqual(1e3);
    expect(matrices.filter((a) => (operation === "inversion" ? a.get(0, 0) === 0 : a.isSymmetric()))).toHaveLength(
      operation === "inversion" ? 1024 : 4096,
    );
  });
});

describe("each operation's answer is its formula, worked by ml-matrix", () => {
  it.each([
    ["gemm", "6x8", "6x8 8x6", (a, b) => a.mmul(b)],
    ["similarity", "6x8", "6x8 8x8", (a, b) => a.mmul(b).mmul(a.transpose())],
    ["bound-to-free", "6x8", "6x8 8x8", (a, b) => a.mmul(b)],
    ["free-to-bound", "6x8", "6x6 6x8", (a, b) => a.mmul(b)],
    ["matvec", "6x6", "6x6 6x1", (a, x) => a.mmul(x)],
    [
      "diagonal-scaling",
      "4x4",
      "4x4 4x1",
      (a, d) => Matrix.diag(d.to1DArray()).mmul(a).mmul(Matrix.diag(d.to1DArray())),
    ],
    ["scaled-sum", "4x4", "4x4 4x4", (a, b) => a.mul(0.8125).add(b)],
    ["transform-points", "4x4", "32x4 4x4", (points, m) => m.mmul(points.transpose()).transpose()],
    [
      "transport",
      "6x6",
      "6x8 8x8 8x6 6x6",
      (f, t, j, c) => f.mmul(t).mmul(j).mmul(c).mmul(f.mmul(t).mmul(j).transpose()),
    ],
  ])("%s", (operation, shape, sizes, formula) => {
    const trial = trialFor(first(operation, shape), 1);
    const [{ program }, pool] = [trial, samplesOf(trial)];
    expect(program.inputs.map(({ rows, cols }) => `${rows}x${cols}`).join(" ")).toBe(sizes);
    const expected = fromRows(
      formula(
        ...program.inputs.map(({ rows, cols }, at) => Matrix.from1DArray(rows, cols, pool[0].inputs[at])),
      ).to2DArray(),
    );
    for (const [at, value] of expected.values.entries())
      expect(pool[0].answers[0].values[at] / value).toBeCloseTo(1, 9);
  });
});
