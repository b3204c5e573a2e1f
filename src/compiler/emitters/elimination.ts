/** Elimination with partial pivoting, entry by entry. */
import { SMALLEST_PRODUCT } from "../limits.js";
import type { Machine } from "../machine.js";
import { range } from "../ranges.js";
import { at, type Value, type Variable } from "../tree.js";
import { finite, lessProducts, piecesOf } from "../vectors.js";

type Row = Variable[];

/** Each row of A, with anything else that must move with it. */
function loadRows(on: Machine, n: number, extra: (i: number) => Value[] = () => []): Row[] {
  return range(n).map((i) =>
    [...range(n).map((j) => on.broadcast(at("a", i * n + j))), ...extra(i)].map(on.parkedVariable),
  );
}

/**
 * Swaps row k with each later row that has a larger entry in column k, moving the columns from `from` on, and
 * gives the row that wins. Its entries are in registers; row k's own variables are left stale.
 */
function pivotRow(on: Machine, rows: Row[], k: number, from: number, signs: Variable[] = []): Row {
  const top = rows[k].map((entry, j) => (j < from ? entry : on.variable(entry)));
  on.eachRow(rows.slice(k + 1), (row) => {
    const larger = on.less(on.abs(top[k]), on.abs(row[k]));
    on.swapIf(larger, [...top.slice(from), ...signs.slice(0, 1)], [...row.slice(from), ...signs.slice(1)]);
  });
  return top;
}

/** Clears column k below the pivot row, and gives the pivot's reciprocal. */
function clearBelow(on: Machine, rows: Row[], top: Value[], k: number): Value {
  const reciprocal = on.keep(on.div(on.constant(1), top[k]));
  on.eachRow(rows.slice(k + 1), (row) => {
    const factor = on.keep(on.mul(row[k], reciprocal));
    for (let j = k + 1; j < row.length; j++) on.assign(row[j], on.sub(row[j], on.mul(factor, top[j])));
  });
  return reciprocal;
}

/**
 * Gauss–Jordan in place, for a target whose values are single entries. Swapping rows of A swaps columns of A⁻¹, so
 * each row carries the number it started with, and column k is stored where the k-th pivot row began.
 */
export function invertPivoted(on: Machine, n: number): void {
  const rows = loadRows(on, n, (i) => [on.columnNumber(i)]);
  const pivots = range(n).map((k) => {
    const chosen = pivotRow(on, rows, k, 0);
    const pivot = on.keep(chosen[k]);
    const reciprocal = on.keep(on.div(on.constant(1), pivot));
    const top = range(n).map((j) => (j === k ? reciprocal : on.keep(on.mul(chosen[j], reciprocal))));
    for (const [j, value] of [...top, chosen[n]].entries()) on.assign(rows[k][j], value);
    const clear = (row: Row): void => {
      const factor = on.keep(row[k]);
      for (const j of range(n))
        on.assign(row[j], j === k ? on.neg(on.mul(factor, reciprocal)) : on.sub(row[j], on.mul(factor, top[j])));
    };
    on.eachRow(rows.slice(0, k), clear);
    on.eachRow(rows.slice(k + 1), clear);
    return pivot;
  });
  // An infinite pivot leaves zeros behind; any other trouble reaches the result.
  on.require(finite(on, [...pivots, ...rows.flatMap((row) => row.slice(0, n))]));
  for (const k of range(n))
    on.storeColumn(
      rows[k][n],
      rows.map((row) => row[k]),
    );
}

/**
 * The same pivots, but as P·A = L·U with a unit U. Each column of the inverse is then found in registers and stored in its place,
 * which takes half the stores. Only for a target that may write `out` before it is sure.
 */
export function invertByColumns(on: Machine, n: number): void {
  const [zero, one] = [on.constant(0), on.constant(1)];
  const rows = loadRows(on, n, (i) => [on.constant(i)]);
  const checked = on.variable(zero);
  for (const k of range(n)) {
    const chosen = pivotRow(on, rows, k, 0);
    const reciprocal = on.keep(on.div(one, chosen[k]));
    const top = chosen.map((entry, j) =>
      j === k ? reciprocal : j < k || j === n ? entry : on.keep(on.mul(entry, reciprocal)),
    );
    on.assign(checked, on.add(checked, chosen[k]));
    for (const [j, value] of top.entries()) on.assign(rows[k][j], value);
    on.eachRow(rows.slice(k + 1), (row) => {
      for (let j = k + 1; j < n; j++) on.assign(row[j], on.sub(row[j], on.mul(row[k], top[j])));
    });
  }
  const column = on.variable(zero);
  on.loop(0, n, (col) => {
    const x: Value[] = [];
    for (const [i, row] of rows.entries()) {
      const unit = on.apply("and", on.apply("equal", row[n], column), one);
      x[i] = on.keep(on.mul(lessProducts(on, unit, row.slice(0, i), x), row[i]));
    }
    for (const i of range(n).reverse()) {
      x[i] = lessProducts(on, x[i], rows[i].slice(i + 1, n).reverse(), x.slice(i + 1).reverse());
      on.store(at("out", i * n, [col, 1]), 1, x[i]);
    }
    // The first entry is made of all the others, so any that is not finite reaches it.
    on.assign(checked, on.add(checked, x[0]));
    on.assign(column, on.add(column, one));
  });
  on.require(finite(on, [checked]));
}

export function solve(on: Machine, n: number, cols: number): void {
  const pieces = piecesOf(on, cols);
  const rows = loadRows(on, n, (i) => pieces.map(({ start, count }) => on.load(at("b", i * cols + start), count)));
  const reciprocals = range(n).map((k) => {
    const top = pivotRow(on, rows, k, k);
    for (let j = k; j < top.length; j++) on.assign(rows[k][j], top[j]);
    return clearBelow(on, rows, top, k);
  });
  for (const k of range(n).reverse()) {
    const x = rows[k].slice(n).map((side) => on.keep(on.mul(side, reciprocals[k])));
    for (const [j, value] of x.entries()) on.assign(rows[k][n + j], value);
    on.eachRow(rows.slice(0, k), (row) => {
      const factor = on.keep(row[k]);
      for (const [j, value] of x.entries()) on.assign(row[n + j], on.sub(row[n + j], on.mul(factor, value)));
    });
  }
  on.require(
    finite(
      on,
      rows.flatMap((row, k) => [row[k], ...row.slice(n)]),
    ),
  );
  for (const [i, row] of rows.entries()) {
    for (const [j, { start, count }] of pieces.entries()) on.store(at("out", i * cols + start), count, row[n + j]);
  }
}

export function determinant(on: Machine, n: number): void {
  const rows = loadRows(on, n);
  const signs = [on.variable(on.constant(1)), on.variable(on.constant(-1))];
  const products: Value[] = [];
  for (const k of range(n)) {
    const top = pivotRow(on, rows, k, k, signs);
    if (k < n - 1) clearBelow(on, rows, top, k);
    products.push(k === 0 ? top[k] : on.keep(on.mul(products[k - 1], top[k])));
  }
  const smallest = on.byPrecision(SMALLEST_PRODUCT);
  on.require(on.all([finite(on, [products[n - 1]]), ...products.map((product) => on.less(smallest, on.abs(product)))]));
  on.store(at("out", 0), 1, on.mul(products[n - 1], signs[0]));
}
