// Formulas with scalars and choices against backends, in this process and untimed.
import { describe, expect, it } from "vitest";
import {
  formula,
  general,
  identity,
  jacobian,
  math,
  positiveDefinite,
  scalar,
  select,
  vector,
} from "../../dist/formula/index.js";
import { samplesOf } from "../support/pools.js";
import { backends, check, offBy, trialOf } from "../support/races.js";

const { naive } = backends;
const write = (inputs, compute, draw) => formula({ name: "mine", inputs, compute, draw });
const inputs = { A: general(3, 3), S: positiveDefinite(3), v: general(3, 1), s: scalar() };

const STEPS = {
  "scalars between products": ({ A, v, s }) => {
    const w = A.multiply(v);
    const length = w.norm();
    const turned = A.multiply(vector(w.at(1).sin(), length, 1).multiply(s));
    return { r: turned.divide(length), length, same: v };
  },
  "a Jacobian": ({ A, S, v }) => ({ r: jacobian((x) => A.multiply(x.sin()).divide(x.norm()), v).similarity(S) }),
  "a choice of matrices, of which one may be singular": ({ A, S, v }) => {
    const isOn = v.at(0).greater(0);
    return { r: select(isOn, S.multiply(isOn).invert(), A).multiply(A), chosen: select(isOn, A, S) };
  },
  "choices within choices": ({ A, S, v, s }) => ({
    r: select(v.at(0).less(0), select(v.at(1).less(0), A.multiply(S), A.add(S)), select(v.less(s), v, 1).asDiagonal()),
  }),
};

describe.each(Object.entries(STEPS))("%s", (_name, compute) => {
  it.each(["f64", "f32"])("is right on every backend in %s", (precision) => {
    const trial = trialOf(write(inputs, compute), precision);
    for (const [name, backend] of Object.entries(backends)) {
      if (name === "baseline" || !backend.precisions.includes(precision)) continue;
      const { status, reason, composed, fused } = check(backend, trial);
      const mayLack = ["gl-matrix", "three", "wgpu-matrix", "mathcat"].includes(name) && /^has no/.test(reason);
      if (mayLack) continue;
      expect(status, `${name}: ${reason}`).toBe("ok");
      if (!fused) expect(composed, name).toContain("scalar work in plain JavaScript");
    }
  });

  it("shows a small error in a library's product", () => {
    const backend = { ...offBy(1e-9, "multiply"), similarity: undefined };
    expect(check(backend, trialOf(write(inputs, compute))).status).toBe("wrong");
  });
});

it("says when a library's entries can be reached only by copying", () => {
  const trial = trialOf(write(inputs, STEPS["scalars between products"]));
  const copying = { ...naive, values: (matrix) => [...matrix] };
  const withPaths = { ...copying, entryPath: (_rows, cols, i, j) => [i * cols + j] };
  expect([naive, copying, withPaths].map((backend) => check(backend, trial).composed)).toEqual([
    "scalar work in plain JavaScript",
    "scalar work in plain JavaScript, copied through values() and matrix()",
    "scalar work in plain JavaScript",
  ]);
  expect(check({ ...copying, entryPath: (rows, _cols, i, j) => [(j * rows + i + 1) % rows] }, trial).status).toBe(
    "wrong",
  );
});

it("has a library skip the branch that is not taken", () => {
  const made = write(inputs, ({ A, S, s }) => ({ r: select(s.greater(2), S.invert(), A).add(identity(3)) }));
  const backend = { ...naive, invert: () => () => expect.fail("it inverted") };
  expect(check(backend, trialOf(made)).status).toBe("ok");
});

describe("a set on the edge of a choice", () => {
  const sum = ({ a, b }) => ({ r: math("a * 0.1 + b * 0.1 < (a + b) * 0.1 + (a - b) ** 2 ? 1 : 2", { a, b }) });
  const pair = { a: scalar(), b: scalar() };

  it("is drawn again", () => {
    const draw = (random) => {
      const a = random();
      return { a, b: random() < 0.3 ? a : 2 };
    };
    const seen = samplesOf(trialOf(write(pair, sum, draw))).map(({ inputs }) => inputs[1][0]);
    expect(new Set(seen)).toEqual(new Set([2]));
  });

  it("stops the run if every set is", () => {
    expect(() => trialOf(write(pair, sum, () => ({ a: 0.3, b: 0.3 })))).toThrow(/edge of a choice/);
  });

  it("is kept where every backend has the same numbers, as with a flag", () => {
    const made = write(
      pair,
      ({ a, b }) => ({ r: math("a == 1 ? b : a < 0 ? 0 : -b", { a, b }) }),
      (random) => ({ a: Math.round(random()), b: random() }),
    );
    expect(new Set(samplesOf(trialOf(made)).map(({ inputs }) => inputs[0][0]))).toEqual(new Set([0, 1]));
  });
});
