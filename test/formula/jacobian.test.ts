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
  ...["sin", "cos", "atan", "exp", "abs", "floor"].map((name) => `${name}(a) + b`),
  ...["sqrt", "cbrt", "log"].map((name) => `${name}(2 + a * b)`),
  ...["tan", "asin", "acos"].map((name) => `${name}(a * b / 2)`),
  ...["atan2", "min", "max"].map((name) => `${name}(a, b)`),
  ...["(2 + a) ** b", "a ** 3 - b", "a / (2 + b)", "(3 * a) % (b + 2)"],
  ...["a < b ? a * b : b", "a <= b && a != 0 ? a : b * b", "isFinite(a) * b"],
];

const square = (x) => x.multiply(x.sin().transpose()).divide(x.rows).add(identity(x.rows).multiply(2));
const definite = (x) => square(x).multiply(square(x).transpose());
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
    new Set([...Object.keys(PRIMITIVES).filter((name) => !PRIMITIVES[name].results), "arrange"]),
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
  ["min and max at a tie", (x) => vector(x.at(0).min(x.at(1)), x.at(0).max(x.at(1))), [2, 2], [1, 0, 1, 0]],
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
