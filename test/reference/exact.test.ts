import fc from "fast-check";
import { fraction, inv, multiply } from "mathjs";
import { expect, it } from "vitest";
import { fromRows } from "../../src/reference/matrix.js";
import * as exact from "../support/exact.js";

const square = fc.integer({ min: 2, max: 5 }).chain((n) => {
  const row = fc.array(fc.integer({ min: -40, max: 40 }), { minLength: n, maxLength: n });
  return fc.array(row, { minLength: n, maxLength: n });
});
const eighths = (rows) => exact.exactOf(fromRows(rows.map((row) => row.map((value) => value / 8))));
const asText = ({ numerators, denominator }) =>
  numerators.flat().map((numerator) => fraction(numerator, denominator).toFraction());

it("multiplies and inverts as mathjs's fractions do", () => {
  const property = fc.property(square, (rows) => {
    const fractions = rows.map((row) => row.map((value) => fraction(value, 8)));
    const a = eighths(rows);
    expect(asText(exact.multiply(a, a))).toEqual(
      multiply(fractions, fractions)
        .flat()
        .map((value) => value.toFraction()),
    );
    const inverse = exact.invert(a);
    fc.pre(inverse !== null);
    expect(asText(inverse)).toEqual(
      inv(fractions)
        .flat()
        .map((value) => value.toFraction()),
    );
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});

it("holds every f64 without loss", () => {
  const property = fc.property(
    fc.array(fc.double({ noNaN: true, noDefaultInfinity: true }), { minLength: 1, maxLength: 4 }),
    (values) => {
      expect(exact.nearest(exact.exactOf(fromRows([values]))).values).toEqual(values.map((value) => value + 0));
    },
  );
  fc.assert(property, { seed: 1 });
});

it("keeps what f64 arithmetic would round away, and knows a singular matrix", () => {
  const [big, one] = [1e30, 1].map((value) => exact.exactOf(fromRows([[value]])));
  expect(exact.nearest(exact.subtract(exact.add(big, one), big)).values).toEqual([1]);
  expect(
    exact.invert(
      eighths([
        [1, 2],
        [2, 4],
      ]),
    ),
  ).toBeNull();
});
