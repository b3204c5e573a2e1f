/** Elimination with partial pivoting. The inverse suits any vector width; the others need scalars. */
import { entryOf, type Machine, piecesOf, type Row, range, type Value, withEntry } from "./machine.js";

/** A product of pivots below this may have lost digits to underflow. */
const SMALLEST_PRODUCT = { f64: 1e-300, f32: 1e-36 };

/** Each row of A, with anything else that must move with it. */
function loadRows(on: Machine, n: number, extra: (i: number) => Value[] = () => []): Row[] {
  return range(n).map((i) =>
    [
      ...piecesOf(on, n).map(({ start, count }) => on.load({ operand: "a", offset: i * n + start }, count)),
      ...extra(i),
    ].map(on.parkedVariable),
  );
}

/**
 * Swaps row k with each later row that has a larger entry in column k, moving the columns from `from` on, and
 * gives the row that wins. Its entries are in registers; row k's own variables are left stale.
 */
function pivotRow(on: Machine, rows: Row[], k: number, from: number, signs: Value[] = []): Value[] {
  const top = rows[k].map((entry, j) => (j < from ? entry : on.variable(entry)));
  on.eachRow(rows.slice(k + 1), (row) => {
    const larger = on.less(on.abs(entryOf(on, top, k)), on.abs(entryOf(on, row, k)));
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
 * Gauss–Jordan in place. Swapping rows of A swaps columns of A⁻¹, so each row carries the number it started with,
 * and column k is stored where the k-th pivot row began.
 */
export function invertPivoted(on: Machine, n: number): void {
  const rows = loadRows(on, n, (i) => [on.columnNumber(i)]);
  const size = piecesOf(on, n).length;
  const [zero, one] = [0, 1].map((value) => on.keep(on.constant(value)));
  const pivots = range(n).map((k) => {
    const chosen = pivotRow(on, rows, k, 0);
    const pivot = entryOf(on, chosen, k);
    const reciprocal = on.keep(on.div(one, pivot));
    const top = withEntry(on, chosen.slice(0, size), k, one).map((piece) =>
      piece === one ? reciprocal : on.keep(on.mul(piece, reciprocal)),
    );
    for (const [at, value] of [...top, chosen[size]].entries()) on.assign(rows[k][at], value);
    const clear = (row: Row): void => {
      const held = row.slice(0, size).map((piece, at) => (at === Math.floor(k / on.width) ? on.keep(piece) : piece));
      const factor = entryOf(on, held, k);
      for (const [at, piece] of withEntry(on, held, k, zero).entries()) {
        on.assign(row[at], on.sub(piece, on.mul(factor, top[at])));
      }
    };
    on.eachRow(rows.slice(0, k), clear);
    on.eachRow(rows.slice(k + 1), clear);
    return pivot;
  });
  // An infinite pivot leaves zeros behind; any other trouble reaches the result.
  on.require(on.finite([...pivots, ...rows.flatMap((row) => row.slice(0, size))]));
  for (const k of range(n)) {
    on.storeColumn(
      rows[k][size],
      rows.map((row) => row[Math.floor(k / on.width)]),
      k % on.width,
    );
  }
}

export function solve(on: Machine, n: number): void {
  const rows = loadRows(on, n, (i) => [on.load({ operand: "b", offset: i }, 1)]);
  const steps = range(n).map((k) => {
    const top = pivotRow(on, rows, k, k);
    return { top, reciprocal: clearBelow(on, rows, top, k) };
  });
  const x: Value[] = [];
  for (const [i, { top, reciprocal }] of [...steps.entries()].reverse()) {
    const rest = range(n)
      .slice(i + 1)
      .reduce((total, j) => on.sub(total, on.mul(top[j], x[j])), top[n]);
    x[i] = on.keep(on.mul(rest, reciprocal));
  }
  on.require(on.finite([...x, ...steps.map(({ top }, k) => top[k])]));
  for (const i of range(n)) on.store({ operand: "out", offset: i }, 1, x[i]);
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
  on.require(on.all([on.finite([products[n - 1]]), ...products.map((product) => on.less(smallest, on.abs(product)))]));
  on.store({ operand: "out", offset: 0 }, 1, on.mul(products[n - 1], signs[0]));
}
