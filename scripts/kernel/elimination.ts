/** Elimination with partial pivoting, unrolled over scalars. */
import { range, type ScalarMachine, type Value } from "./machine.js";

/** A product of pivots below this may have lost digits to underflow. */
const SMALLEST_PRODUCT = { f64: 1e-300, f32: 1e-36 };

function loadRows(on: ScalarMachine, n: number): Value[][] {
  return range(n).map((i) => range(n).map((j) => on.variable(on.load({ operand: "a", offset: i * n + j }, 1))));
}

/** Brings the largest entry at or below row k of column k to row k, moving the columns from `from` on. */
function pivot(on: ScalarMachine, rows: Value[][], k: number, from: number, also?: [Value, Value]): Value {
  for (const row of rows.slice(k + 1)) {
    const [xs, ys] = [rows[k].slice(from), row.slice(from)];
    on.swapIf(on.less(on.abs(rows[k][k]), on.abs(row[k])), also ? [...xs, also[0]] : xs, also ? [...ys, also[1]] : ys);
  }
  return on.keep(rows[k][k]);
}

/** Clears column k below the pivot, and gives the pivot's reciprocal. */
function clearBelow(on: ScalarMachine, rows: Value[][], k: number): Value {
  const reciprocal = on.keep(on.div(on.constant(1), rows[k][k]));
  for (const row of rows.slice(k + 1)) {
    const factor = on.keep(on.mul(row[k], reciprocal));
    for (let j = k + 1; j < row.length; j++) on.assign(row[j], on.sub(row[j], on.mul(factor, rows[k][j])));
  }
  return reciprocal;
}

/**
 * Gauss–Jordan in place. Swapping rows of A swaps columns of A⁻¹, so each row carries the number it started with,
 * and column k is stored where the k-th pivot row began.
 */
export function invertPivoted(on: ScalarMachine, n: number): void {
  const rows = loadRows(on, n).map((row, i) => [...row, on.columnVariable(i)]);
  const pivots = range(n).map((k) => {
    const chosen = pivot(on, rows, k, 0);
    const reciprocal = on.keep(on.div(on.constant(1), chosen));
    const others = range(n).filter((j) => j !== k);
    for (const j of others) on.assign(rows[k][j], on.mul(rows[k][j], reciprocal));
    on.assign(rows[k][k], reciprocal);
    const negated = on.keep(on.neg(reciprocal));
    for (const row of others.map((i) => rows[i])) {
      for (const j of others) on.assign(row[j], on.sub(row[j], on.mul(row[k], rows[k][j])));
      on.assign(row[k], on.mul(row[k], negated));
    }
    return chosen;
  });
  // An infinite pivot leaves zeros behind; any other trouble reaches the result.
  on.require(on.finite([...pivots, ...rows.flatMap((row) => row.slice(0, n))]));
  for (const k of range(n))
    on.storeColumn(
      rows[k][n],
      rows.map((row) => row[k]),
    );
}

export function solve(on: ScalarMachine, n: number): void {
  const rows = loadRows(on, n).map((row, i) => [...row, on.variable(on.load({ operand: "b", offset: i }, 1))]);
  const reciprocals = range(n).map((k) => {
    pivot(on, rows, k, k);
    return clearBelow(on, rows, k);
  });
  const x: Value[] = [];
  for (const i of range(n).reverse()) {
    const rest = range(n)
      .slice(i + 1)
      .reduce((total, j) => on.sub(total, on.mul(rows[i][j], x[j])), rows[i][n]);
    x[i] = on.keep(on.mul(rest, reciprocals[i]));
  }
  on.require(on.finite([...x, ...rows.map((row, k) => row[k])]));
  for (const i of range(n)) on.store({ operand: "out", offset: i }, 1, x[i]);
}

export function determinant(on: ScalarMachine, n: number): void {
  const rows = loadRows(on, n);
  const signs: [Value, Value] = [on.variable(on.constant(1)), on.variable(on.constant(-1))];
  const products: Value[] = [];
  for (const k of range(n)) {
    const chosen = pivot(on, rows, k, k, signs);
    if (k < n - 1) clearBelow(on, rows, k);
    products.push(k === 0 ? chosen : on.keep(on.mul(products[k - 1], chosen)));
  }
  const smallest = on.constant(SMALLEST_PRODUCT[on.precision]);
  on.require(on.all([on.finite([products[n - 1]]), ...products.map((product) => on.less(smallest, on.abs(product)))]));
  on.store({ operand: "out", offset: 0 }, 1, on.mul(products[n - 1], signs[0]));
}
