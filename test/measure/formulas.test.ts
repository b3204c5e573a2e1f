// Users' formulas against backends, in this process and untimed.
import { describe, expect, it } from "vitest";
import {
  constant,
  diagonal,
  formula,
  general,
  identity,
  positiveDefinite,
  symmetric,
} from "../../dist/formula/index.js";
import { randomFormula } from "../formula/random-formulas.js";
import { samplesOf } from "../support/pools.js";
import { backends, check, offBy, trialOf } from "../support/races.js";

const { naive } = backends;
const only = (...members) =>
  Object.fromEntries(["name", "precisions", "matrix", "values", ...members].map((key) => [key, naive[key]]));

const write = (inputs, compute, draw) => formula({ name: "mine", inputs, compute, draw });

const SEEDS = Array.from({ length: 12 * Number(process.env.PROPERTY_RUNS ?? 1) }, (_, at) => at);

it.each(SEEDS)("passes every right backend on random formula %i", (seed) => {
  const random = randomFormula(seed, seed % 2 ? [1 + (seed % 5), 3] : [2 + ((seed / 2) % 3)], 6);
  for (const precision of ["f64", "f32"]) {
    const trial = trialOf(random.formula, precision);
    for (const [name, backend] of Object.entries(backends)) {
      const { status, reason } = check(backend, trial);
      const mayLack =
        ["gl-matrix", "three", "wgpu-matrix", "mathcat", "eigen", "baseline"].includes(name) ||
        (["mathjs", "numeric"].includes(name) && reason === "has no cholesky") ||
        !backend.precisions.includes(precision);
      expect(mayLack && status === "unsupported" ? "ok" : status, `${name} ${precision}: ${reason}`).toBe("ok");
    }
    // The harness's reference against the tests' own.
    const [{ inputs, answers }] = samplesOf(trial, 1);
    const expected = Object.values(
      random.expected(Object.fromEntries(random.inputs.map(({ name }, at) => [name, inputs[at]]))),
    );
    for (const [at, { values }] of answers.entries())
      expect(values).toEqual(expected[at].values.map((value) => expect.closeTo(value, 10)));
  }
});

describe("the tolerance", () => {
  const regression = write({ A: general(6, 3), b: general(6, 1) }, ({ A, b }) => ({
    x: A.transpose().multiply(A).add(identity(3)).invert().multiply(A.transpose().multiply(b)),
  }));

  it("finds an error of 1e-9 in any step of a well-conditioned formula, and of 1e-11", () => {
    const trial = trialOf(regression);
    for (const factory of ["multiply", "invert", "add", "transpose"]) {
      for (const share of [1e-9, 1e-11]) expect(check(offBy(share, factory), trial).status, factory).toBe("wrong");
    }
  });

  it("is each output's own, and the reason names the output", () => {
    const made = write({ a: general(2, 2) }, ({ a }) => ({ large: a.scale(1e12), small: a.add(a) }));
    expect(check(offBy(1e-9, "add"), trialOf(made)).reason).toMatch(/output "small": relative error 1.0e-9/);
  });

  it("grows with the condition, so that right libraries pass a hard formula", () => {
    const hilbert = (random) =>
      Array.from({ length: 36 }, (_, at) => 1 / (1 + Math.floor(at / 6) + (at % 6) + 1e-9 * random()));
    const trial = trialOf(
      write(
        { a: general(6, 6) },
        ({ a }) => ({ b: a.invert() }),
        (random) => ({ a: hilbert(random) }),
      ),
    );
    for (const name of ["naive", "ml-matrix", "mathjs", "fused"])
      expect(check(backends[name], trial).status, name).toBe("ok");
    expect(check(offBy(1e-4, "invert"), trial).status).toBe("wrong");
  });

  it("judges a residual that should be zero against what cancelled in it", () => {
    const trial = trialOf(
      write({ s: positiveDefinite(3) }, ({ s }) => ({ rest: s.multiply(s.invert()).subtract(identity(3)) })),
    );
    expect([naive, offBy(1e-9, "invert")].map((backend) => check(backend, trial).status)).toEqual(["ok", "wrong"]);
  });

  it("holds along a chain of 200 inversions", () => {
    const chain = write({ P: positiveDefinite(4), Q: diagonal(4) }, ({ P, Q }) => ({
      P: Array.from({ length: 200 }).reduce((each) => each.add(Q).invertSpd(), P),
    }));
    const trial = trialOf(chain);
    expect([naive, offBy(1e-9, "add")].map((backend) => check(backend, trial).status)).toEqual(["ok", "wrong"]);
  });
});

describe("inputs", () => {
  const A = { a: general(2, 2) };
  const inverse = ({ a }) => ({ b: a.invert() });

  it.each([
    [write(A, inverse, () => ({ a: [1, 2, 2, 4] })), /give invert a matrix that is singular; have its draw/],
    [write({ v: general(3, 1) }, ({ v }) => ({ b: v.multiply(v.transpose()).invert() })), /singular.*give it a draw/],
    [write({ s: symmetric(5) }, ({ s }) => ({ b: s.cholesky() })), /not positive definite; give it a draw/],
    [write(A, ({ a }) => ({ b: a.add(identity(2).scale(9)).invertSpd() })), /not symmetric/],
    [
      write(A, inverse, (random) => ({ a: [1, 1, 1, 1 + 1e-14 * (1 + random())] })),
      /too ill-conditioned to judge in f64.*"b".*draw/,
    ],
    [write(A, ({ a }) => ({ b: a.divideElements(a.subtract(a)) })), /no finite value/],
    [write(A, inverse, () => ({})), /draw must give input "a" the 4 entries of a 2×2 matrix, not undefined/],
    [write(A, inverse, () => ({ a: [1, 2, 3] })), /not 3 entries/],
    [write(A, inverse, () => ({ a: [1, 2, "3", 4] })), /a string at entry 2/],
  ])("that cannot be judged are refused: %#", (made, message) => expect(() => trialOf(made)).toThrow(message));

  it("that are singular now and then are drawn again, and do not hide that assumeSymmetric changes a matrix", () => {
    const draw = (random, index) => ({ a: index % 5 === 0 ? [0, 0, 0, 0] : [3, random(), -1, 3] });
    const trial = trialOf(write(A, ({ a }) => inverse({ a: a.assumeSymmetric() }), draw));
    expect([naive, backends.fused].map((backend) => check(backend, trial).status)).toEqual(["ok", "ok"]);
  });

  it("that start out symmetric do not hide it either", () => {
    const draw = (random, index) => ({ a: [3, index < 40 ? -1 : random(), -1, 3] });
    const trial = trialOf(write(A, ({ a }) => inverse({ a: a.assumeSymmetric() }), draw));
    expect([naive, backends.fused].map((backend) => check(backend, trial).status)).toEqual(["ok", "ok"]);
  });

  it("are what their kinds say, whether they are drawn flat, as rows or as a number", () => {
    const made = write(
      { s: symmetric(2), d: diagonal(2), n: general(1, 1) },
      ({ s, d, n }) => ({ sum: s.add(d), n }),
      (_random, index) => ({
        s: [
          [1, 2],
          [Number.NaN, 3],
        ],
        d: Float32Array.of(4, 9, 9, 5),
        n: index,
      }),
    );
    expect(samplesOf(trialOf(made))[7].inputs).toEqual([[1, 2, 2, 3], [4, 0, 0, 5], [7]]);
  });
});

describe("a library", () => {
  const given = { A: general(3, 3), S: positiveDefinite(3), b: general(3, 1) };

  it.each([
    [({ S }) => S.invertSpd(), only("invert"), "invertSpd from invert"],
    [({ A, S }) => A.similarity(S), only("multiply", "transpose"), "similarity from multiply and transpose"],
    [({ S, b }) => S.solve(b), only("multiply", "invert"), "solve from invert and multiply"],
    [({ S, b }) => S.solveSpd(b), only("multiply", "invertSpd"), "solveSpd from invertSpd and multiply"],
    [({ A, S }) => A.subtract(S), only("add", "multiply"), "subtract from multiply and add"],
    [({ A }) => A.scale(3), only("addScaled"), "scale from addScaled"],
    [({ A }) => A.abs(), only("max", "scale"), "abs from scale and max"],
    [({ S }) => S.trace(), only("multiply", "multiplyElements"), "trace from multiplyElements and multiply"],
    [({ S }) => S.invertSpd(), backends["ml-matrix"], undefined],
    [({ A, S }) => A.similarity(S).add(S).invertSpd(), backends["ml-matrix"], "invertSpd from invert"],
    [
      ({ A, S }) => A.similarity(S).add(S).cholesky(),
      backends["ml-matrix"],
      "cholesky from transpose, add, scale and cholesky",
    ],
  ])("gets what it lacks composed, and the result says so: %s", (result, backend, composed) => {
    const outcome = check(backend, trialOf(write(given, (inputs) => ({ result: result(inputs) }))));
    expect([outcome.status, outcome.composed]).toEqual(["ok", composed]);
  });

  it("that lacks the parts too is told of the primitive", () => {
    expect(check(only("multiply"), trialOf(write(given, ({ A }) => ({ B: A.similarity(A) }))))).toEqual({
      status: "unsupported",
      reason: "has no similarity",
    });
  });

  it.each([
    [({ A, S }) => S.add(A.scale(3)), "addScaled"],
    [({ A, b }) => A.multiplyElements(b.multiply(b.transpose())), "scaleByDiagonal"],
    [({ b }) => b.transpose().multiply(b), "dot"],
    [
      ({ A }) =>
        A.multiply(
          constant([[1, 2, 3]])
            .transpose()
            .scale(2),
        ),
      "multiply",
    ],
    [({ A, S }) => A.multiply(S).multiply(A.transpose()).assumeSymmetric(), "multiply multiplyABt"],
    [({ A }) => A.assumeSymmetric(), "multiplyElements multiplyElements transpose add"],
    [({ A }) => A, "scale"],
  ])("makes the calls that its user would: %s", (result, calls) => {
    expect(check(naive, trialOf(write(given, (inputs) => ({ result: result(inputs) }))))).toEqual({
      status: "ok",
      calls,
    });
  });

  it("with a compiler of its own is given the formula as data, and is checked like any other", () => {
    const trial = trialOf(write({ a: general(1, 2) }, ({ a }) => ({ twice: a.scale(2) })));
    const compiler = (error) => ({
      ...naive,
      fuse({ inputs, steps, outputs }) {
        const { factor } = steps[outputs[0].step];
        return (out, matrices) => {
          out[outputs[0].name].set(matrices[inputs[0].name].map((value) => factor * value + error));
          return out;
        };
      },
    });
    expect(check(compiler(0), trial)).toEqual({ status: "ok", fused: true, calls: "fuse" });
    expect(check(compiler(1e-9), trial).status).toBe("wrong");
    expect(check({ ...naive, fuse: () => undefined }, trial)).toEqual({ status: "ok", calls: "scale" });
  });
});
