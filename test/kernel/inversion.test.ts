import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { drawTransform } from "../../src/benchmarks/geometry/inversion-transform.js";
import {
  correlationMatrix,
  inUnits,
  seededRandom,
  uniformMatrix,
  withSingularValues,
} from "../../src/benchmarks/random.js";
import {
  EPSILON,
  entryAt,
  fromRows,
  identity,
  largestMagnitude,
  matrixOf,
  roundedTo,
} from "../../src/reference/matrix.js";
import { formulaWays } from "../formula/ways.js";
import * as exact from "../support/exact.js";
import { everyWay, relativeError } from "./ways.js";

const RANGE = { f64: 1023, f32: 127 };
const randoms = fc.integer().map((seed) => seededRandom(seed, "inversion"));
// 4 has a path of its own, and from 9 or 11 on the generated code has loops.
const sizes = fc.constantFrom(2, 3, 4, 4, 4, 5, 6, 7, 8, 9, 11, 12);
const fraction = fc.integer({ min: 0, max: 1000 }).map((value) => value / 1000);
const check = (...args) =>
  fc.assert(fc.property(...args), { seed: 1, numRuns: Number(process.env.PROPERTY_RUNS ?? 120) });
const scaled = (a, factor) => ({ ...a, values: a.values.map((value) => value * factor) });
const diagonal = (values) => matrixOf(values.length, values.length, (i, j) => (i === j ? values[i] : 0));

/** Fractions are slow, and every way is given the same matrices. */
const inverses = new Map();
function inverseOf(a) {
  const key = a.values.join();
  if (!inverses.has(key)) inverses.set(key, exact.nearest(exact.invert(exact.exactOf(a))));
  return inverses.get(key);
}

describe.each([...everyWay, ...formulaWays])("$way $precision", ({ way, call, precision }) => {
  const epsilon = EPSILON[precision];
  const run = (operation, a, options) => call(operation, [a.rows], precision, [a.rows, a.rows], [a], options);

  function expectAccurate(operation, matrix, alias) {
    const a = roundedTo(precision, matrix);
    const inverse = inverseOf(a);
    fc.pre(roundedTo(precision, inverse).values.every(Number.isFinite));
    const { values } = run(operation, a, { alias });
    expect(values).not.toBeNull();
    expect(relativeError(values, inverse.values)).toBeLessThan(
      8 * a.rows * epsilon * exact.conditionNumber(a, inverse),
    );
  }

  function expectRefusedOrHuge(operation, matrix) {
    const a = roundedTo(precision, matrix);
    const { values } = run(operation, a);
    const size = values === null ? Number.POSITIVE_INFINITY : largestMagnitude(values) * largestMagnitude(a.values);
    expect(size).toBeGreaterThan(0.002 / epsilon);
  }

  describe("invert", () => {
    const cos = Math.cos(Math.PI / 2);
    const tiny = precision === "f64" ? 1e-90 : 1e-15;
    const swapped = fromRows([
      [1, 0, 0, 0],
      [0, 0, 1, 0],
      [0, 1, 0, 0],
      [0, 0, 0, 1],
    ]);
    it.each([
      [
        "a quarter turn and a shift",
        fromRows([
          [cos, 1, 0, 640],
          [-1, cos, 0, 480],
          [0, 0, 1, 0],
          [0, 0, 0, 1],
        ]),
        fromRows([
          [0, -1, 0, 480],
          [1, 0, 0, -640],
          [0, 0, 1, 0],
          [0, 0, 0, 1],
        ]),
      ],
      ["two axes swapped", swapped, swapped],
      ["a model scaled down", diagonal([0.1, 0.1, 0.1, 1]), diagonal([10, 10, 10, 1])],
      ["a tiny multiple of the identity", scaled(identity(4), tiny), scaled(identity(4), 1 / tiny)],
    ])("inverts %s", (_name, a, inverse) => {
      expect(relativeError(run("invert", a).values, inverse.values)).toBeLessThan(4 * epsilon);
    });

    it("gives nothing believable for rank two hidden by rounding", () => {
      expectRefusedOrHuge(
        "invert",
        matrixOf(4, 4, (i, j) => (4 * i + j + 1) / 10),
      );
    });

    it("gives nothing believable for any rank deficit hidden by rounding", () => {
      check(randoms, sizes, fraction, (random, n, share) => {
        const rank = 1 + Math.floor(share * (n - 1.01));
        expectRefusedOrHuge(
          "invert",
          withSingularValues(
            random,
            Array.from({ length: n }, (_, k) => Number(k < rank)),
          ),
        );
      });
    });

    it("is within 8·n·ε·κ with any number of small singular values", () => {
      check(randoms, sizes, fraction, fraction, (random, n, depth, share) => {
        const small = (100 * epsilon) ** (depth ** 2);
        const large = 1 + Math.floor(share * (n - 1.01));
        expectAccurate(
          "invert",
          withSingularValues(
            random,
            Array.from({ length: n }, (_, k) => (k < large ? 1 : small)),
          ),
        );
      });
    });

    it("is within 8·n·ε·κ on both sides of where the 4×4 cofactors give way, whatever the rows' or columns' lengths", () => {
      check(randoms, fraction, fraction, fraction, fc.boolean(), (random, share, depth, spread, byColumn) => {
        const product = 1 / (20 + 800 * random());
        const [second, third] = [product ** (share / 2), product ** (1 - share / 2)];
        const a = withSingularValues(random, [1, second, third, third * 1e-3 ** (depth ** 4)]);
        const lengths = [0, 1, 2, 3].map(() => 1e3 ** (random() * spread ** 4));
        expectAccurate(
          "invert",
          matrixOf(4, 4, (i, j) => entryAt(a, i, j) * lengths[byColumn ? j : i]),
        );
      });
    });

    it("is within 8·n·ε·κ for a scene's transforms", () => {
      check(randoms, (random) => expectAccurate("invert", drawTransform(random)));
    });

    it("is within 8·n·ε·κ for permutations hidden under tiny entries, in place too", () => {
      check(randoms, sizes, fc.constantFrom(undefined, 0), (random, n, alias) => {
        const order = Array.from({ length: n }, (_, i) => [random(), i]).sort(([x], [y]) => x - y);
        expectAccurate(
          "invert",
          matrixOf(n, n, (i, j) => (order[i][1] === j ? 1 : random() * 1e-17)),
          alias,
        );
      });
    });

    it("is within 8·n·ε·κ at any scale that the precision can hold, in place too", () => {
      const edge = RANGE[precision];
      const exponents = fc.oneof(
        fc.integer({ min: -edge, max: edge }),
        fc.constantFrom(edge, edge - 1, 2 - edge, -edge),
      );
      check(randoms, sizes, exponents, fc.constantFrom(undefined, 0), (random, n, exponent, alias) => {
        const singularValues = Array.from({ length: n }, () => 1 + 0.9 * random());
        expectAccurate("invert", scaled(withSingularValues(random, singularValues), 2 ** exponent), alias);
      });
    });

    it("inverts a matrix whose rows lie at opposite ends of the range", () => {
      const big = 2 ** Math.floor(0.7 * RANGE[precision]);
      expect(
        run(
          "invert",
          fromRows([
            [1 / big, big],
            [0, big],
          ]),
        ).values.map((value) => value + 0),
      ).toEqual([big, -big, 0, 1 / big]);
    });

    it("refuses an inverse that the precision cannot hold", () => {
      expect(run("invert", diagonal([1, 1, 1, 2 ** (-RANGE[precision] - 10)])).values).toBeNull();
    });
  });

  describe("invertSpd", () => {
    it("is as accurate, entry by entry, whatever units the rows carry", () => {
      check(randoms, sizes, fraction, fraction, (random, n, spread, depth) => {
        const core = roundedTo(precision, correlationMatrix(random, n, 10 ** (-3 * depth)));
        const units = Array.from(
          { length: n },
          () => 2 ** Math.round(spread * (random() - 0.5) * 0.8 * RANGE[precision]),
        );
        const inverse = inverseOf(core);
        const result = { rows: n, cols: n, values: run("invertSpd", inUnits(core, units)).values };
        expect(relativeError(inUnits(result, units).values, inverse.values)).toBeLessThan(
          8 * n * epsilon * exact.conditionNumber(core, inverse),
        );
        expect(result.values.map((value) => value + 0)).toEqual(
          matrixOf(n, n, (i, j) => entryAt(result, j, i) + 0).values,
        );
      });
    });

    it("has siblings, cholesky and solveSpd, that are as accurate in any units and at any scale", () => {
      check(randoms, sizes, fraction, fc.constantFrom(0, 0, 1, -1), (random, n, spread, end) => {
        const core = roundedTo(precision, correlationMatrix(random, n, 1));
        // Either in mixed units, or all at one end of the range.
        const units = Array.from(
          { length: n },
          () =>
            2 **
            Math.trunc(
              end === 0 ? spread * (random() - 0.5) * 0.8 * RANGE[precision] : (end * (RANGE[precision] - 1)) / 2,
            ),
        );
        const a = roundedTo(precision, inUnits(core, units));
        const exactCore = exact.exactOf(
          inUnits(
            a,
            units.map((unit) => 1 / unit),
          ),
        );
        const byRow = ({ cols }, values, power) =>
          values.map((value, at) => value * units[Math.floor(at / cols)] ** power);
        const lower = exact.exactOf({ ...a, values: byRow(a, run("cholesky", a).values, -1) });
        const product = exact.nearest(exact.multiply(lower, exact.transpose(lower)));
        expect(relativeError(product.values, exact.nearest(exactCore).values)).toBeLessThan(4 * n * epsilon);
        const b = roundedTo(precision, uniformMatrix(random, n, 3));
        const { values } = call("solveSpd", [n, 3], precision, [n, 3], [a, { ...b, values: byRow(b, b.values, 1) }]);
        const inverse = exact.invert(exactCore);
        expect(
          relativeError(byRow(b, values, 1), exact.nearest(exact.multiply(inverse, exact.exactOf(b))).values),
        ).toBeLessThan(8 * n * epsilon * exact.conditionNumber(core, exact.nearest(inverse)));
      });
    });

    it("is within 8·n·ε·κ at the ends of the range", () => {
      const edge = RANGE[precision];
      check(randoms, sizes, fc.constantFrom(edge, edge - 1, 1 - edge, 3 - edge), (random, n, exponent) => {
        expectAccurate("invertSpd", scaled(correlationMatrix(random, n, 4 * n), 2 ** exponent), 0);
      });
    });

    it("accepts A·B·Aᵀ, which is symmetric only up to rounding", () => {
      check(randoms, sizes, (random, n) => {
        const a = withSingularValues(
          random,
          Array.from({ length: n }, () => 1 + random()),
        );
        const { values } = call("similarity", [n, n], precision, [n, n], [a, correlationMatrix(random, n, 1)]);
        expectAccurate("invertSpd", { rows: n, cols: n, values });
      });
    });

    it("refuses a matrix that is indefinite, or plainly not symmetric", () => {
      check(randoms, sizes, fc.nat(), fc.nat(), (random, n, first, gap) => {
        const a = correlationMatrix(random, n, 1);
        const [i, j] = [first % n, (first + 1 + (gap % (n - 1))) % n];
        const edits = [
          a.values.with(i * n + i, -0.5),
          a.values.with(i * n + j, 1.5).with(j * n + i, 1.5),
          a.values.with(i * n + j, a.values[i * n + j] + 0.01),
        ];
        for (const values of edits) {
          expect(run("invertSpd", { ...a, values }).values).toBeNull();
          expect(run("cholesky", { ...a, values }).values).toBeNull();
          expect(call("solveSpd", [n, 2], precision, [n, 2], [{ ...a, values }, identity(n, 2)]).values).toBeNull();
        }
      });
    });

    it("gives nothing believable for a semidefinite matrix", () => {
      check(randoms, sizes, (random, n) => {
        const half = exact.exactOf(uniformMatrix(random, n, n - 1));
        expectRefusedOrHuge("invertSpd", exact.nearest(exact.multiply(half, exact.transpose(half))));
      });
    });
  });

  it.each(["invert", "invertSpd", "cholesky", "solve", "solveSpd"])(
    "%s refuses a zero row and any non-finite entry",
    (operation) => {
      const [left, accepted] = [way === "batch" ? Number.NaN : 7, []];
      for (const n of [1, 2, 3, 4, 5, 6, 7, 8, 9, 11]) {
        const attempt = (values) => {
          const a = { rows: n, cols: n, values };
          const result = operation.startsWith("solve")
            ? call(operation, [n, 1], precision, [n, 1], [a, matrixOf(n, 1, () => 1)])
            : run(operation, a);
          if (result.values !== null || !result.out.every((value) => Object.is(value, left)))
            accepted.push({ a, result });
        };
        for (const { values } of [identity(n), correlationMatrix(seededRandom(n, "finite"), n, 1)]) {
          attempt(values.map((value, at) => (at < n || at % n === 0 ? 0 : value)));
          for (const at of values.keys()) for (const bad of [Number.NaN, 1 / 0, -1 / 0]) attempt(values.with(at, bad));
        }
      }
      expect(accepted.slice(0, 3)).toEqual([]);
    },
  );
});
