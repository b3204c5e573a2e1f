import { inverse, Matrix, SingularValueDecomposition } from "ml-matrix";
import { describe, expect, it } from "vitest";
import { selectCases } from "../../src/benchmarks/select.js";
import { caseName, trialFor } from "../../src/benchmarks/trial.js";
import { fromRows } from "../../src/reference/matrix.js";
import { grid, Reference } from "../formula/reference.js";
import { samplesOf } from "../support/pools.js";

const select = (selection) => selectCases({ suite: [], operation: [], shape: [], precision: [], ...selection });
const first = (operation, shape, precision = "f64") =>
  select({ operation: [operation], shape: [shape], precision: [precision] })[0];

describe("selection", () => {
  it("is the 16 core cases in both precisions by default", () => expect(select({})).toHaveLength(32));

  it("takes a named operation from any suite, and adds it to a named suite", () => {
    expect(select({ operation: ["transport"] }).map(caseName)).toEqual(["transport 6x6 f64", "transport 6x6 f32"]);
    expect(select({ suite: ["tracking"], operation: ["gemm"], precision: ["f32"] })).toHaveLength(13);
  });

  it("takes any size that the kernel has for the products and inversions", () => {
    const named = (shape) => select({ shape: [shape], precision: ["f64"] }).map(({ operation }) => operation.name);
    expect(named("5x5")).toEqual(["gemm", "inversion", "inversion-spd", "similarity"]);
    expect(named("3x32")).toEqual(["gemm", "similarity"]);
    for (const one of select({ shape: ["1x1", "5x5", "5x3"] })) expect(trialFor(one, 1, 8).pool.size).toBe(8);
    for (const shape of ["33x33", "0x4", "05x5", "5"])
      expect(() => named(shape)).toThrow("gemm has any size up to 32x32");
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
  ])(
    "for %s, where code may branch, has 4,096 different inputs whose answers are the exact ones",
    (operation, shape) => {
      const trial = trialFor(first(operation, shape), 1);
      const pool = samplesOf(trial);
      expect(new Set(pool.map(({ inputs }) => String(inputs))).size).toBe(4096);
      for (const { inputs, answers } of pool.filter((_, at) => at % 65 === 0)) {
        const n = Number.parseInt(shape, 10);
        const [{ values, remainders }] = answers;
        const matrixOf = (entries) => Reference.of(grid(n, n, (i, j) => entries[i * n + j]));
        const exact = matrixOf(inputs[0]).invert();
        expect(exact.subtract(matrixOf(values)).subtract(matrixOf(remainders)).norm / exact.norm).toBeLessThan(1e-27);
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
      "kalman-update",
      "6x6",
      "6x1 6x6 2x1 2x2",
      (x, c, m, r) => {
        const h = Matrix.eye(2, 6);
        const gain = c.mmul(h.transpose()).mmul(inverse(h.mmul(c).mmul(h.transpose()).add(r)));
        return gain.mmul(m.sub(h.mmul(x))).add(x);
      },
    ],
    [
      "kalman-step",
      "8x4",
      "8x1 8x8 4x1 8x8 8x8 4x4",
      (x, p, z, f, q, r) => {
        // In the information form, which has no gain.
        const [prior, weighed] = [inverse(f.mmul(p).mmul(f.transpose()).add(q)), Matrix.eye(8, 4).mmul(inverse(r))];
        return inverse(weighed.mmul(Matrix.eye(4, 8)).add(prior)).mmul(prior.mmul(f).mmul(x).add(weighed.mmul(z)));
      },
    ],
    [
      "transport",
      "6x6",
      "6x8 8x8 8x6 6x6",
      (f, t, j, c) => f.mmul(t).mmul(j).mmul(c).mmul(f.mmul(t).mmul(j).transpose()),
    ],
  ])("%s", (operation, shape, sizes, formula) => {
    const trial = trialFor(first(operation, shape), 1);
    const [{ graph }, pool] = [trial, samplesOf(trial)];
    expect(graph.inputs.map(({ rows, cols }) => `${rows}x${cols}`).join(" ")).toBe(sizes);
    const expected = fromRows(
      formula(
        ...graph.inputs.map(({ rows, cols }, at) => Matrix.from1DArray(rows, cols, pool[0].inputs[at])),
      ).to2DArray(),
    );
    for (const [at, value] of expected.values.entries())
      expect(pool[0].answers[0].values[at] / value).toBeCloseTo(1, 9);
  });
});
