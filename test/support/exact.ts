/** The product's exact fractions, with the operations that only tests need. */
import { exactOf, subtract } from "../../src/reference/exact.js";

export * from "../../src/reference/exact.js";

const productOf = (a, b, numerators) => ({ numerators, denominator: a.denominator * b.denominator });

export function transpose({ numerators, denominator }) {
  return { numerators: numerators[0].map((_, j) => numerators.map((row) => row[j])), denominator };
}

export function multiply(a, b) {
  const columns = transpose(b).numerators;
  const dot = (row, column) => row.reduce((total, value, k) => total + value * column[k], 0n);
  return productOf(
    a,
    b,
    a.numerators.map((row) => columns.map((column) => dot(row, column))),
  );
}

export function multiplyElements(a, b) {
  return productOf(
    a,
    b,
    a.numerators.map((row, i) => row.map((value, j) => value * b.numerators[i][j])),
  );
}

export function scale(a, factor) {
  const by = exactOf({ rows: 1, cols: 1, values: [factor] });
  return productOf(
    a,
    by,
    a.numerators.map((row) => row.map((value) => value * by.numerators[0][0])),
  );
}

export const add = (a, b) => subtract(a, scale(b, -1));
