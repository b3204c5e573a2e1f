import { describe, expect, it } from "vitest";
import { formula, general } from "../../dist/formula/index.js";
import { plain } from "../../dist/kernel/index.js";
import { graphOf } from "../../dist/language/formula.js";
import { seededRandom } from "../../src/benchmarks/random.js";
import { PRIMITIVES } from "../../src/language/primitives.js";
import { isEntrywise, isFunction } from "../../src/language/scalars.js";
import { EPSILON } from "../../src/reference/matrix.js";
import { relativeError } from "../kernel/ways.js";
import { KINDS, randomFormula } from "./random-formulas.js";
import { ARRAYS, roads } from "./ways.js";

const RUNS = Number(process.env.PROPERTY_RUNS ?? 1);
const family = (count, first, sizesOf, length) =>
  Array.from({ length: count * RUNS }, (_, at) => {
    const random = seededRandom(first + at, "sizes");
    return { seed: first + at, sizes: sizesOf((most) => 1 + Math.floor(most * random())), length };
  });

const CASES = [
  ...family(24, 1e3, (upTo) => [upTo(4), upTo(6)], 8),
  ...family(6, 2e6, (upTo) => [4, 6 + upTo(6)], 6),
  ...family(3, 3e6, (upTo) => [12 + upTo(20)], 3),
  // Long enough to be cut into several functions.
  ...family(1, 4e6, (upTo) => [5, 5 + upTo(2)], 90),
];

it("draws formulas with every matrix method of one result, and every kind of input", () => {
  const graphs = CASES.map(({ seed, sizes, length }) => graphOf(randomFormula(seed, sizes, length).formula, "it"));
  const primitives = graphs.flatMap(({ steps }) => steps.flatMap(({ primitive }) => primitive ?? []));
  const wanted = Object.keys(PRIMITIVES).filter((name) =>
    isFunction(name) ? isEntrywise(name) : !PRIMITIVES[name].results,
  );
  expect(new Set(primitives)).toEqual(new Set(wanted));
  expect(new Set(graphs.flatMap(({ inputs }) => inputs.map(({ kind }) => kind)))).toEqual(new Set(KINDS));
});

describe.each(CASES)("random formula $seed of sizes $sizes", ({ seed, sizes, length }) => {
  it("matches the reference by every road, one at a time and in batches, in place and with shared inputs", async () => {
    const { formula, inputs, draw, expected } = randomFormula(seed, sizes, length);
    const random = seededRandom(seed, "values");
    const shared = Object.fromEntries(Object.entries(draw(random)).filter(() => random() < 0.3));
    const items = [0, 1, 2].map(() => ({ ...draw(random), ...shared }));
    const answers = items.map(expected);

    /** With `inPlace`, each output is an input of its size, while there is one left. */
    function check(call, precision, count, inPlace, label) {
      const each = Array.from({ length: count }, (_, at) => at % items.length);
      const given = Object.fromEntries(
        inputs.map(({ name }) => [name, ARRAYS[precision].from(shared[name] ?? each.flatMap((at) => items[at][name]))]),
      );
      const before = Object.values(given).map((array) => array.slice());
      const spare = new Set(inPlace ? Object.values(given) : []);
      const out = Object.fromEntries(
        Object.entries(answers[0]).map(([name, { values }]) => {
          const array = [...spare].findLast(
            (input) =>
              input.length === count * values.length &&
              count > 0 &&
              (count === 1 || !Object.keys(shared).some((key) => given[key] === input)),
          );
          spare.delete(array);
          return [name, array ?? new ARRAYS[precision](count * values.length).fill(7)];
        }),
      );
      call(out, given);
      for (const [item, at] of each.entries()) {
        for (const [name, { values, slack }] of Object.entries(answers[at])) {
          const error = Math.hypot(...values.map((value, entry) => out[name][item * values.length + entry] - value));
          if (!(error <= 2 * EPSILON[precision] * slack + 1e-40))
            expect.fail(`${label}: ${name} of item ${item} is off by ${error}`);
        }
      }
      if (!inPlace) expect(Object.values(given), label).toEqual(before);
    }

    for (const [road, make] of Object.entries(roads)) {
      for (const precision of ["f64", "f32"]) {
        const { evaluate, evaluateBatch } = await make(formula, precision);
        const one = (out, given) => expect(evaluate(out, given)).toBe(out);
        const many = (out, given) => expect(evaluateBatch(out, given)).toEqual([]);
        for (const inPlace of [false, true]) {
          const label = `${road} ${precision}${inPlace ? " in place" : ""}`;
          check(one, precision, 1, inPlace, label);
          for (const count of [0, 1, 7]) check(many, precision, count, inPlace, `${label}, batch of ${count}`);
        }
      }
    }
  });
});

it("matches the kernel where it has too many large steps of different shapes to write code for each", async () => {
  const sizes = Array.from({ length: 8 }, (_, at) => 25 + at);
  const each = (make) => Object.fromEntries(sizes.flatMap(make));
  const made = formula({
    name: "many shapes",
    inputs: each((n) => [
      [`a${n}`, general(n, n)],
      [`b${n}`, general(n, n)],
    ]),
    compute: (given) =>
      each((n) => {
        const [a, b] = [given[`a${n}`], given[`b${n}`]];
        return [[`x${n}`, a.solve(a.transpose().multiply(b).multiply(a.transpose()).multiply(b))]];
      }),
  });
  const random = seededRandom(1, "many shapes");
  const drawn = (n) => Float64Array.from({ length: n * n }, (_, at) => random() + (at % (n + 1) === 0 ? n : 0));
  const given = each((n) => [
    [`a${n}`, drawn(n)],
    [`b${n}`, drawn(n)],
  ]);
  for (const call of Object.values(await roads.shipped(made, "f64"))) {
    const out = each((n) => [[`x${n}`, new Float64Array(n * n)]]);
    call(out, given);
    for (const n of sizes) {
      const [a, b, x] = [given[`a${n}`], given[`b${n}`], new Float64Array(n * n)];
      plain.multiplyABt(n, n, n, "f64")(x, plain.multiplyAtB(n, n, n, "f64")(x, a, b), a);
      plain.solve(n, n, "f64")(x, a, plain.multiply(n, n, n, "f64")(x, x, b));
      expect(relativeError([...out[`x${n}`]], [...x])).toBeLessThan(1e-13);
    }
  }
});
