// What the architecture page promises: an entry in a table is all that a new function or primitive needs.
import { expect, it } from "vitest";

// The rest of the product reads these tables as it loads, so it is imported only after they have grown.
const { FUNCTIONS, SCALARS, STEP_FUNCTIONS } = await import("../../src/language/scalars.js");
FUNCTIONS.cubeLessOne =
  STEP_FUNCTIONS.cubeLessOne =
  SCALARS.cubeLessOne =
    {
      arity: 1,
      meaning: (on, x) => on.sub(on.mul(on.mul(x, x), x), on.of(1)),
      javaScript: "(x=>x*x*x-1)",
      wasm: ({ sub, mul }, x) => sub(mul(mul(x, x), x), 1),
      derivative: "3 * x * x * dx",
    };

const { PRIMITIVES } = await import("../../src/language/primitives.js");
const { shaped } = await import("../../src/language/shapes.js");
PRIMITIVES.blend = {
  shapes: shaped("i×j i×j i×j → i×j 1×1"),
  parameters: ["weight", "shift"],
  results: ["all", "first"],
  meaning(on, [a, b, c], { weight, shift }) {
    const values = a.values.map((x, at) => on.add(on.mul(on.of(weight), x), on.mul(b.values[at], c.values[at])));
    return [
      { ...a, values },
      { rows: 1, cols: 1, values: [on.add(c.values[0], on.of(shift))] },
    ];
  },
};

const { at } = await import("../../src/compiler/tree.js");
(await import("../../src/compiler/attempts.js")).EMITTERS.blend = (on, rows, cols) => {
  on.loop(0, rows * cols, (entry) => {
    const [a, b, c] = ["a", "b", "c"].map((operand) => on.load(at(operand, 0, [entry, 1]), 1));
    on.store(at("out", 0, [entry, 1]), 1, on.add(on.mul(on.parameter("weight"), a), on.mul(b, c)));
  });
  on.store(at("out", rows * cols), 1, on.add(on.load(at("c", 0), 1), on.parameter("shift")));
};

const { compile, compileBatch, constant, formula, general, jacobian } = await import("../../src/formula/index.js");
const { trialFor } = await import("../../src/benchmarks/trial.js");
const { unpack } = await import("../../src/benchmarks/pool.js");
const { Loop } = await import("../../src/measure/worker/loop.js");
const { verify } = await import("../../src/measure/worker/verify.js");
const { default: naive } = await import("../../src/backends/naive.js");

const counting = (length, from) => Float64Array.from({ length }, (_, index) => from + (index % 7));

/** One call's outputs, which a batch of three must repeat. */
function outputsOf(made, given, sizes) {
  const blank = (count) =>
    Object.fromEntries(Object.entries(sizes).map(([name, size]) => [name, new Float64Array(count * size)]));
  const [one, three] = [compile(made)(blank(1), given), blank(3)];
  expect(compileBatch(made)(three, given)).toEqual([]);
  for (const name of Object.keys(sizes)) expect([...three[name]]).toEqual([...one[name], ...one[name], ...one[name]]);
  return one;
}

/** Throws unless the backend's answers are the reference's. Gives the calls that it made. */
function raced(backend, made) {
  const { graph, pool } = trialFor(
    { operation: { name: "new", formula: () => made }, shape: "1x1", precision: "f64" },
    1,
  );
  const loop = new Loop(backend, graph, "f64", unpack(pool));
  verify(loop, unpack(pool));
  return loop.approach.calls.map(({ name }) => name);
}

it("takes a new scalar function through one call, a batch, a derivative and a race", () => {
  const cube = (x) => x.cubeLessOne();
  const compute = ({ a }) => ({ b: cube(a), known: cube(constant([[3]])), slope: jacobian(cube, a.at(0)) });
  const made = formula({ name: "new", inputs: { a: general(2, 2) }, compute });
  const a = counting(4, -2);
  expect(outputsOf(made, { a }, { b: 4, known: 1, slope: 1 })).toEqual({
    b: a.map((x) => x ** 3 - 1),
    known: Float64Array.of(26),
    slope: Float64Array.of(12),
  });
  expect(raced(naive, made)).toContain("the scalar work");
});

// A small step is unfolded into terms, and a large one is a call to its routine.
const blending = (n) =>
  formula({
    name: "new",
    inputs: { a: general(n, n), b: general(n, n), c: general(n, n) },
    compute: ({ a, b, c }) => a.blend(b, c, 10, 0.5),
  });

it.each([2, 32])("compiles a primitive of three operands, two parameters and two results, at %i rows", (n) => {
  const [a, b, c] = [1, 2, 3].map((from) => counting(n * n, from));
  expect(outputsOf(blending(n), { a, b, c }, { all: n * n, first: 1 })).toEqual({
    all: a.map((x, index) => 10 * x + b[index] * c[index]),
    first: Float64Array.of(3.5),
  });
});

it("races it in one call for both results, and checks each", () => {
  const withBlend = (error) => ({
    ...naive,
    blend:
      (_rows, _cols, weight, shift) =>
      ([all], a, b, c) => {
        all.set(a.map((x, index) => weight * x + b[index] * c[index]));
        return [all, Float64Array.of(c[0] + shift + error)];
      },
  });
  expect(raced(withBlend(0), blending(2))).toEqual(["blend(2, 2, 10, 0.5)"]);
  expect(() => raced(withBlend(1e-6), blending(2))).toThrow(/output "first": relative error/);
  expect(() => raced({ ...naive, blend: () => () => null }, blending(2))).toThrow(/blend returned null/);
  expect(() => raced(naive, blending(2))).toThrow(/has no blend/);
});

it.each([
  [({ a, b }) => a.blend(a, b, 1, 1), "blend of 2×2 and 2×2 and 3×1: matrix 3 must be 2×2"],
  [({ a }) => a.blend(a, a, 1), "blend takes a finite number, not undefined"],
  [({ a }) => a.blend(a, a, 1, 1, 1), "blend takes 2 matrices and 2 numbers, but was also given 1"],
])("says what is wrong with %s", (compute, message) => {
  expect(() => formula({ name: "new", inputs: { a: general(2, 2), b: general(3, 1) }, compute })).toThrow(message);
});
