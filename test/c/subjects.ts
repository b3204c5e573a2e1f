// What C is tested on. Each subject is a formula, and a check of the function that runs jobs on it.
import { expect } from "vitest";
import { compile, formula, general, math, matrix, scalar, select } from "../../dist/formula/index.js";
import { correlationMatrix, seededRandom, withSingularValues } from "../../src/benchmarks/random.js";
import { EPSILON, roundedTo } from "../../src/reference/matrix.js";
import { argumentsFor, CASES, FORMATS, unitsApart } from "../formula/function-cases.js";
import { randomFormula } from "../formula/random-formulas.js";
import { grid } from "../formula/reference.js";
import { ARRAYS, expectFactors, hardMatrices, REPORTED } from "../kernel/hard-decompositions.js";
import { relativeError } from "../kernel/ways.js";
import * as exact from "../support/exact.js";
import { WAYS } from "./programs.js";

/** The results of each of the three calls, apart and in place. */
const everyWay = (run, items, more = {}) =>
  run(
    WAYS.flatMap((way) => [
      { way, items, gap: 3, ...more },
      { way, items, inPlace: true, ...more },
    ]),
  );

function random(seed, sizes, length) {
  const { formula, draw, expected } = randomFormula(seed, sizes, length);
  function check(run, precision) {
    const next = seededRandom(seed, "values");
    const shared = Object.fromEntries(Object.entries(draw(next)).filter(() => next() < 0.3));
    const sets = [0, 1, 2].map(() => ({ ...draw(next), ...shared }));
    const answers = sets.map(expected);
    for (const count of [0, 1, 35]) {
      const items = Array.from({ length: count }, (_, at) => sets[at % 3]);
      for (const [job, results] of everyWay(run, items, { shared }).entries()) {
        for (const [item, result] of results.entries()) {
          for (const [name, { values, slack }] of Object.entries(answers[item % 3])) {
            const error = Math.hypot(...values.map((value, entry) => result[name][entry] - value));
            if (!(error <= 2 * EPSILON[precision] * slack + 1e-40))
              expect.fail(`job ${job}: ${name} of item ${item} is off by ${error}`);
          }
        }
      }
    }
  }
  return { name: `random formula ${seed} of sizes ${sizes}`, formula, check };
}

const square = (n, entry) => ({ rows: n, cols: n, values: grid(n, n, entry).flat() });

/** Those with an inverse, and then those that must be refused. */
function matricesToInvert(n, precision, isDefinite) {
  const next = seededRandom(n, "hard");
  const edge = precision === "f64" ? 1021 : 125;
  const scaled = (a, factor) => ({ ...a, values: a.values.map((value) => value * factor) });
  const ordinary = () =>
    isDefinite
      ? correlationMatrix(next, n, 4 * n)
      : withSingularValues(
          next,
          Array.from({ length: n }, () => 1 + 0.9 * next()),
        );
  const graded = (small) =>
    isDefinite
      ? correlationMatrix(next, n, small ** 0.5)
      : withSingularValues(
          next,
          Array.from({ length: n }, (_, k) => (k < n / 2 ? 1 : small)),
        );
  const turn = [Math.cos(Math.PI / 2), 1, 0, 640, -1, Math.cos(Math.PI / 2), 0, 480, 0, 0, 1, 0, 0, 0, 0, 1];
  const invertible = [
    ...[0, 0, 0, 30, -edge >> 2, edge, -edge].map((exponent) => scaled(ordinary(), 2 ** exponent)),
    ...[1e-2, 1e-4].map(graded),
    square(n, (i, j) => (i !== j ? 0 : i === n - 1 ? 1 : 0.1)),
    square(n, (i, j) => (i !== j ? 0 : precision === "f64" ? 1e-90 : 1e-15)),
    ...(isDefinite ? [] : [0, 1e-17].map((dust) => square(n, (i, j) => ((i + 1) % n === j ? 1 : dust * next())))),
    ...(n === 4 && !isDefinite ? [{ rows: 4, cols: 4, values: turn }] : []),
  ].map((a) => roundedTo(precision, a));
  const { values } = invertible[0];
  const refused = [
    values.map((value, at) => (at < n || at % n === 0 ? 0 : value)),
    square(n, (i, j) => (i === 0 ? 3 : 1) * (j === 0 ? 3 : 1) * Number(n > 1)).values,
    ...[Number.NaN, 1 / 0, -1 / 0].flatMap((bad) => [0, n - 1, n * n - 1].map((at) => values.with(at, bad))),
    ...(isDefinite ? [values.with(n * n - 1, -0.5), values.with(n * n - 2, values.at(-2) + 0.1)] : []),
  ];
  return { invertible, refused };
}

function inverse(method, n) {
  const made = formula({
    name: method,
    inputs: { a: general(n, n) },
    compute: ({ a }) => ({
      b: method.startsWith("solve")
        ? a[method](
            a
              .abs()
              .scale(0)
              .add(matrix(grid(n, n, (i, j) => Number(i === j)))),
          )
        : a[method](),
    }),
  });
  function check(run, precision) {
    const { invertible, refused } = matricesToInvert(n, precision, method.endsWith("Spd"));
    const inverses = invertible.map((a) => exact.nearest(exact.invert(exact.exactOf(a))));
    // The first blocks are sure of every lane, and the later ones are mixed.
    const order = [...Array(32).fill(0), ...invertible.keys(), ...refused.flatMap((_, at) => [-1 - at, at % 3])];
    for (const results of everyWay(
      run,
      order.map((at) => ({ a: at < 0 ? refused[-1 - at] : invertible[at].values })),
    )) {
      expect(results.map((result) => result === null)).toEqual(order.map((at) => at < 0));
      for (const [item, at] of order.entries()) {
        if (at < 0) continue;
        const allowed = 8 * n * EPSILON[precision] * exact.conditionNumber(invertible[at], inverses[at]);
        expect(relativeError(results[item].b, inverses[at].values), `matrix ${at}`).toBeLessThan(allowed);
      }
    }
  }
  return { name: `${method} of hard ${n}×${n} matrices`, formula: made, check };
}

function decomposition(name, m, n) {
  function check(run, precision) {
    const reported = REPORTED.filter(([own, , rows]) => own === name && rows.length === m && rows[0].length === n);
    const matrices = [
      ...hardMatrices(name, m, n, precision),
      ...reported.map(([, , rows]) => [...ARRAYS[precision].from(rows.flat())]),
    ];
    const spoiled = [Number.NaN, Number.NEGATIVE_INFINITY].map((bad, at) => matrices[0].with(at * (m * n - 1), bad));
    for (const [first, second, ...results] of everyWay(
      run,
      [...spoiled, ...matrices].map((a) => ({ a })),
    )) {
      expect([first, second]).toEqual([null, null]);
      for (const [at, a] of matrices.entries())
        expectFactors(name, m, n, precision, a, results[at] && Object.values(results[at]));
    }
  }
  return {
    name: `${name} of hard ${m}×${n} matrices`,
    formula: formula({ name, inputs: { a: general(m, n) }, compute: ({ a }) => a[name]() }),
    check,
  };
}

/** Each has arguments of its own, so that one which leaves the lanes does not take the others with it. */
function functions(cases) {
  const made = formula({
    name: "functions",
    inputs: { x: scalar(), y: scalar(), which: scalar() },
    compute: ({ which, ...scope }) => ({
      r: cases.reduce((rest, [text], at) => math(`which === ${at} ? ${text} : rest`, { ...scope, which, rest }), which),
    }),
  });
  function check(run, precision) {
    const { round, ...format } = FORMATS[precision];
    const pairs = argumentsFor(format).slice(0, 3000);
    for (const [which, [text, right]] of cases.entries()) {
      const items = pairs.map(([x, y]) => ({ x: round(x), y: round(y) }));
      for (const results of run(WAYS.map((way) => ({ way, items, shared: { which } })))) {
        const misses = items.filter(({ x, y }, at) => !(unitsApart(results[at].r[0], round(right(x, y)), format) <= 4));
        expect(misses.slice(0, 3), text).toEqual([]);
      }
    }
  }
  return { name: `${cases.map(([text]) => text).join(", ")} as in JavaScript`, formula: made, check };
}

const exactZeros = {
  name: "products that cancel exactly",
  formula: formula({
    name: "cancelling",
    inputs: { a: general(2, 2), u: general(3, 1), v: general(3, 1), p: scalar(), q: scalar(), r: scalar() },
    compute: ({ a, u, v, ...scope }) => ({
      determinant: a.determinant(),
      cross: u.cross(v),
      written: math("p * q - q * r", scope),
    }),
  }),
  check(run, precision) {
    const next = seededRandom(1, "zeros");
    const items = grid(40, 3, next).map(([x, y, z]) => ({
      a: [x, y, x, y],
      u: [x, y, z],
      v: [x, y, z],
      p: x,
      q: y,
      r: x,
    }));
    const inJavaScript = compile(this.formula, precision);
    for (const results of everyWay(run, items)) {
      expect(results.flatMap(({ cross, written }) => [...cross, ...written]).filter(Boolean)).toEqual([]);
      if (precision === "f32") continue;
      const determinants = items.map(
        (item) => inJavaScript({ determinant: [0], cross: [0, 0, 0], written: [0] }, item).determinant[0],
      );
      expect(results.map(({ determinant }) => determinant[0])).toEqual(determinants);
    }
  },
};

const guardedInverse = (n) => ({
  name: `a ${n}×${n} inverse in a branch that is not always taken`,
  formula: formula({
    name: "guarded",
    inputs: { a: general(n, n), on: scalar() },
    compute: ({ a, on }) => ({ b: select(on, a.invertSpd(), a.scale(3)) }),
  }),
  check(run) {
    const times = (factor) => square(n, (i, j) => (i === j ? factor : 0)).values;
    const kinds = [
      [{ a: times(4), on: 1 }, times(0.25)],
      [{ a: times(-1), on: 0 }, times(-3)],
      [{ a: times(-1), on: 1 }],
    ];
    const order = Array.from({ length: 50 }, (_, at) => kinds[at % (at < 32 ? 2 : 3)]);
    for (const results of everyWay(
      run,
      order.map(([item]) => item),
    ))
      expect(results.map((result) => result?.b.map((value) => value + 0))).toEqual(order.map(([, answer]) => answer));
  },
});

const RUNS = Number(process.env.PROPERTY_RUNS ?? 1);
const family = (count, first, sizesOf, length) =>
  Array.from({ length: count * RUNS }, (_, at) => {
    const next = seededRandom(first + at, "sizes");
    return random(
      first + at,
      sizesOf((most) => 1 + Math.floor(most * next())),
      length,
    );
  });

export const SUBJECTS = [
  ...family(12, 1e3, (upTo) => [upTo(4), upTo(6)], 8),
  ...family(4, 2e6, (upTo) => [4, 6 + upTo(6)], 5),
  ...family(1, 3e6, (upTo) => [12 + upTo(8)], 2),
  ...[2, 3, 4, 6, 8].flatMap((n) => [inverse("invert", n), inverse("invertSpd", n)]),
  inverse("invertSpd", 11),
  inverse("solve", 5),
  inverse("solveSpd", 6),
  ...[2, 3, 4, 6, 13].map((n) => decomposition("eigenSymmetric", n, n)),
  ...[
    [2, 2],
    [3, 3],
    [4, 4],
    [2, 6],
    [6, 6],
  ].map((shape) => decomposition("svd", ...shape)),
  ...[
    [2, 2],
    [3, 3],
    [7, 4],
  ].map((shape) => decomposition("qr", ...shape)),
  ...[0, 1, 2].map((third) => functions(CASES.filter((_, at) => at % 3 === third))),
  exactZeros,
  guardedInverse(2),
  guardedInverse(7),
];
