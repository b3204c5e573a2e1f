import { expect, it } from "vitest";
import {
  formula,
  general,
  identity,
  jacobian,
  math,
  matrix,
  scalar,
  select,
  vector,
} from "../../dist/formula/index.js";
import { graphOf } from "../../dist/language/formula.js";
import { PRIMITIVES } from "../../dist/language/primitives.js";
import { DOUBLE_DOUBLE } from "../../dist/reference/double-double.js";
import { evaluate } from "../../dist/reference/evaluate.js";
import { seededRandom } from "../../src/benchmarks/random.js";
import { grid } from "./reference.js";
import { runners } from "./ways.js";

const SCALAR_TEXTS = [
  ...["sin", "cos", "atan", "exp", "abs", "floor", "tanh", "round", "sign"].map((name) => `${name}(a) + b`),
  ...["sqrt", "cbrt", "log"].map((name) => `${name}(2 + a * b)`),
  ...["tan", "asin", "acos"].map((name) => `${name}(a * b / 2)`),
  ...["atan2", "min", "max", "hypot"].map((name) => `${name}(a, b)`),
  ...["(2 + a) ** b", "a ** 3 - b", "a / (2 + b)", "(3 * a) % (b + 2)"],
  ...["a < b ? a * b : b", "a <= b && a != 0 ? a : b * b", "isFinite(a) * b"],
];

const square = (x) => x.multiply(x.sin().transpose()).divide(x.rows).add(identity(x.rows).multiply(2));
const definite = (x) => square(x).multiply(square(x).transpose());
const tall = (x) => vector(square(x), x.transpose(), x.cos().transpose());
const three = (x) => vector(x, x.cos(), 1).block(0, 0, 3, 1);

/** Each takes two columns with entries in [−1, 1], and gives one of their size. */
const STEPS = [
  ...SCALAR_TEXTS.map((text) => (x, y) => vector(...x.entries().map((a, at) => math(text, { a, b: y.at(at) })))),
  (x, y) => x.multiplyElements(y).subtract(x.negate()).divide(y.norm().add(1)),
  (x, y) => square(x).similarity(square(y)).diagonal().scale(0.1),
  (x, y) => square(x).invert().multiply(y),
  (x, y) => square(x).solve(y),
  (x, y) => definite(x).invertSpd().multiply(y),
  (x, y) => definite(x).solveSpd(y),
  (x, y) => definite(x).cholesky().multiply(y),
  (x, y) => square(x).assumeSymmetric().multiply(y),
  (x, y) => y.divide(square(x).determinant()).multiply(square(y).trace()),
  (x, y) => x.multiply(three(x).cross(three(y)).sum()),
  (x, y) => select(x.greater(y), x.asDiagonal().multiply(y), x.dot(y)),
  (x, y) => tall(x).solve(vector(y, 1, x.at(0))),
  (x, y) =>
    tall(x)
      .transpose()
      .pseudoInverse()
      .transpose()
      .multiply(vector(y, 1, 2)),
  (x, y) => y.multiply(x.largest()).add(x.multiply(y.smallest())),
  (x, y) => jacobian((u) => square(u).multiply(u.multiplyElements(x)), y).column(0),
];

/** A function of a column, which also uses a column from outside. Each seed starts at a step of its own. */
function randomFunction(seed) {
  return (x, outside) => {
    const random = seededRandom(seed, "function");
    const pick = (items) => items[Math.floor(random() * items.length)];
    const pool = [outside, x];
    for (const step of [STEPS[seed % STEPS.length], pick(STEPS), pick(STEPS)])
      pool.push(step(pool.at(-1), pick(pool.slice(0, -1)).multiply(0.9).sin()).sin());
    return pool.at(-1).add(pool[2]);
  };
}

const SEEDS = Array.from({ length: STEPS.length * Number(process.env.PROPERTY_RUNS ?? 1) }, (_, seed) => seed);

function written(seed, result) {
  const n = 1 + ((seed + Math.floor(seed / STEPS.length)) % 6);
  const compute = ({ x, c }) => ({ r: result((u) => randomFunction(seed)(u, c), x) });
  return formula({ name: "random", inputs: { x: general(n, 1), c: general(n, 1) }, compute });
}

it("is tested through every primitive that has a derivative", () => {
  const steps = SEEDS.flatMap(
    (seed) =>
      graphOf(
        written(seed, (f, x) => f(x)),
        "it",
      ).steps,
  );
  expect(new Set(steps.flatMap(({ primitive }) => primitive ?? []))).toEqual(
    new Set([...Object.keys(PRIMITIVES).filter((name) => name !== "eigenSymmetric"), "arrange"]),
  );
});

it.each(SEEDS)("matches differences in the reference arithmetic, for random function %i", async (seed) => {
  const graph = graphOf(
    written(seed, (f, x) => f(x)),
    "it",
  );
  const [{ rows: n }] = graph.inputs;
  const random = seededRandom(seed, "points");
  const [x, c] = grid(2, n, () => Math.round(2 ** 20 * (2 * random() - 1)) / 2 ** 20);
  const mirroring = { ...graph, steps: graph.steps.map((step) => ({ ...step, mirrors: true })) };
  const valueAt = (i, j, shift) => {
    const inputs = [x.with(j, x[j] + shift), c].map((values) => ({ rows: n, cols: 1, values }));
    return evaluate(DOUBLE_DOUBLE, mirroring, inputs)[graph.outputs[0].step].values[i];
  };
  const h = 2 ** -22;
  const expected = grid(n, n, (i, j) => DOUBLE_DOUBLE.sub(valueAt(i, j, h), valueAt(i, j, -h)).high / (2 * h)).flat();
  for (const [way, run] of await runners(written(seed, jacobian)))
    expect(run([{ x, c }])[0].r, way).toEqual(expected.map((value) => expect.closeTo(value, 7)));
});

it.each([
  ["abs at 0", (x) => x.abs(), [0], [0]],
  ["min and max at a tie", (x) => vector(x.at(0).min(x.at(1)), x.at(0).max(x.at(1))), [2, 2], [0.5, 0.5, 0.5, 0.5]],
  ["norm and atan2 at 0", (x) => vector(x.norm(), x.at(0).atan2(x.at(1))), [0, 0], [0, 0, 0, 0]],
  ["roots and powers at 0", (x) => vector(x.sqrt(), x.cbrt(), x.pow(0.5), x.pow(1), x.pow(2)), [0], [0, 0, 0, 1, 0]],
  ["asin and acos at 1", (x) => vector(x.asin(), x.acos()), [1], [0, 0]],
  ["a whole power of a negative number", (x) => x.pow(5), [-2], [80]],
  ["a singular determinant", (x) => matrix([x.entries(), [2, 4]]).determinant(), [1, 2], [4, -2]],
  ["a constant", () => vector(1, 2), [3], [0, 0]],
])("is finite for %s", async (_name, f, x, expected) => {
  const made = formula({
    name: "edge",
    inputs: { x: general(x.length, 1) },
    compute: ({ x }) => ({ r: jacobian(f, x) }),
  });
  for (const [way, run] of await runners(made))
    expect(run([{ x }])[0].r, way).toEqual(expected.map((value) => expect.closeTo(value, 12)));
});

const twoByTwo = (x) => matrix([x.entries().slice(0, 2), x.entries().slice(2)]);
const ofText = (text) => (x) => math(text, { x: x.at(0) });
const hessian = (f) => (x) => jacobian(f, x).transpose();

it.each([
  ["softplus", ofText("max(x, 0) + log(1 + exp(-abs(x)))"), [0], [0.5]],
  ["the two parts of x", ofText("max(x, 0) + min(x, 0)"), [0], [1]],
  ["a steep tanh", ofText("1 - 2 / (1 + exp(2 * x / 0.001))"), [0.4], [0]],
  ["a steep tanh, just before its exponential overflows", ofText("1 - 2 / (1 + exp(2 * x / 0.001))"), [0.3545], [0]],
  ["its curvature", hessian(ofText("1 - 2 / (1 + exp(2 * x / 0.001))")), [0.4], [0]],
  ["swish", ofText("x / (1 + exp(-x))"), [-800], [0]],
  ["Gompertz's curve", ofText("exp(-exp(x)) + atan(2 ** (2 * x))"), [800], [0]],
  [
    "a mixed derivative where one slope is 0",
    hessian((x) => x.at(0).exp().multiplyElements(x.at(1))),
    [0, 0],
    [0, 1, 1, 0],
  ],
  ["the Hessian of a squared norm", hessian((v) => v.norm().pow(2)), [0, 0], [2, 0, 0, 2]],
  ["that of a norm times itself", hessian((v) => v.norm().multiply(v.norm())), [0, 0], [2, 0, 0, 2]],
  [
    "that of a Gaussian",
    hessian((v) => math("exp(-0.5 * (r / 2) * (r / 2))", { r: v.norm() })),
    [0, 0],
    [-0.25, 0, 0, -0.25],
  ],
  [
    "that of a sum of squared lengths",
    hessian((v) =>
      vector(v.norm(), v.at(0).hypot(v.at(1)))
        .norm()
        .pow(2),
    ),
    [0, 0],
    [4, 0, 0, 4],
  ],
  ["that of a squared magnitude", hessian((v) => v.abs().pow(2).sum()), [0, 0], [2, 0, 0, 2]],
  [
    "that of cos(norm), with the documented guard",
    hessian((v) => math("s < 1e-8 ? 1 - s / 2 + s * s / 24 : cos(sqrt(s))", { s: v.dot(v) })),
    [0, 0],
    [-1, 0, 0, -1],
  ],
  ["that of one of a product", (x) => hessian((v) => v.at(0).hypot(v.at(1)).pow(2))(x.scale(3)), [1, 2], [6, 0, 0, 6]],
  // L₁₀ = A₀₁/√A₀₀.
  [
    "cholesky, which reads the upper triangle",
    (x) => twoByTwo(x).cholesky().at(1, 0),
    [4, 2, 2, 5],
    [-0.125, 0.5, 0, 0],
  ],
])("has the right slope for %s", async (_name, f, x, expected) => {
  const made = formula({
    name: "slope",
    inputs: { x: general(x.length, 1) },
    compute: ({ x }) => ({ r: jacobian(f, x) }),
  });
  for (const precision of ["f64", "f32"])
    for (const [way, run] of await runners(made, precision))
      expect(run([{ x }])[0].r, way).toEqual(expected.map((value) => expect.closeTo(value, 6)));
});

/** Each has a value everywhere, and at most one kink at any point, where a central difference is the mean of both sides. */
const ROUGH = [
  ...["max(a, b)", "min(a, -b)", "abs(a - b)", "max(a, 0) + log(1 + exp(-abs(a)))", "hypot(a, b) ** 2 / 1000"],
  ...["1 / (1 + exp(-a))", "tanh(a - b)", "b / (1 + exp(a))", "atan(exp(b))", "exp(-exp(a))", "1 / (1 + 2 ** (2 * b))"],
];

it("matches differences of the compiled function at ties, at zero and far out", async () => {
  const random = seededRandom(1, "rough");
  const pick = (items) => items[Math.floor(random() * items.length)];
  const texts = Array.from(
    { length: 30 },
    () => `${pick(["sin", "atan", "-"])}(${pick(ROUGH)}) + 2 * (${pick(ROUGH)})`,
  );
  const f = (x) => vector(...texts.map((text) => math(text, { a: x.at(0), b: x.at(1) })));
  const made = formula({
    name: "rough",
    inputs: { x: general(2, 1) },
    compute: ({ x }) => ({ y: f(x), J: jacobian(f, x) }),
  });
  const [places, h] = [[0, 1, -1, 0.375, 709.5, -709.5, 800, -800], 2 ** -20];
  for (const [way, run] of await runners(made)) {
    for (const x of places.flatMap((a) => places.map((b) => [a, b]))) {
      const [{ J }, ...near] = run(
        [x, ...[0, 1].flatMap((j) => [h, -h].map((shift) => x.with(j, x[j] + shift)))].map((x) => ({ x })),
      );
      const expected = grid(texts.length, 2, (i, j) => (near[2 * j].y[i] - near[2 * j + 1].y[i]) / (2 * h)).flat();
      expect(J, `${way} at ${x}`).toEqual(expected.map((value) => expect.closeTo(value, 4)));
    }
  }
});

it.each([
  ["cholesky", (A) => A.cholesky().column(0)],
  ["invertSpd", (A) => A.invertSpd().column(0)],
  ["solveSpd", (A) => A.solveSpd(vector(1, 2))],
])("matches differences of the compiled %s in each entry of its matrix", async (_name, step) => {
  const f = (x) => step(twoByTwo(x));
  const made = formula({
    name: "spd",
    inputs: { x: general(4, 1) },
    compute: ({ x }) => ({ y: f(x), J: jacobian(f, x) }),
  });
  const [x, h] = [[4, 2, 2, 5], 2 ** -25];
  for (const [way, run] of await runners(made)) {
    const at = (j, shift) => run([{ x: x.with(j, x[j] + shift) }])[0];
    const expected = grid(2, 4, (i, j) => (at(j, h).y[i] - at(j, -h).y[i]) / (2 * h)).flat();
    expect(at(0, 0).J, way).toEqual(expected.map((value) => expect.closeTo(value, 6)));
  }
});

it("takes what it captures as constant, even the point itself, and knows its zeros", async () => {
  const compute = ({ x, y }) => ({
    r: jacobian((u) => vector(u.at(0).multiply(x), 5), vector(x, 3)).multiply(vector(1, y)),
  });
  for (const [way, run] of await runners(formula({ name: "captures", inputs: { x: scalar(), y: scalar() }, compute })))
    expect(run([{ x: 3, y: Number.NaN }]), way).toEqual([{ r: [3, 0] }]);
});

it.each([
  [(x) => jacobian(x, x), /jacobian takes a function first/],
  [(x) => jacobian((u) => u, x.transpose()), /the point must be a column, not 1×2/],
  [(x) => jacobian((u) => u.asDiagonal(), x), /the function's result must be a column, not 2×2; stack its entries/],
  [(x) => jacobian((u) => u.entries(), x), /the function's result must be a matrix, not an Array/],
])("says what is wrong with %s", (result, message) => {
  expect(() => formula({ name: "n", inputs: { x: general(2, 1) }, compute: ({ x }) => ({ r: result(x) }) })).toThrow(
    message,
  );
});
