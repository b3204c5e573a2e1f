/**
 * Positive-definite matrices by A = L·D·Lᵀ, written out entry by entry. No step compares entries of different rows,
 * so the units that each row carries do not affect the accuracy.
 */
import { ASYMMETRY_LIMIT, LARGEST, SMALLEST_PRODUCT } from "../limits.js";
import type { Machine } from "../machine.js";
import { range } from "../ranges.js";
import { at, type Condition, type Value } from "../tree.js";
import { finite, lessProducts, piecesOf, sum } from "../vectors.js";

/**
 * `asymmetry` holds (A[i][j] − A[j][i])² / (D[i]·D[j]), summed in any way. D[i] ≤ A[i][i], so passing this test
 * implies passing the one that ASYMMETRY_LIMIT describes. `bounded` must be finite, which a zero pivot's reciprocal is not.
 */
export function isPositiveDefinite(
  on: Machine,
  reciprocals: Value[],
  asymmetry: Value[],
  bounded: Value[] = reciprocals,
): Condition {
  const limit = on.byPrecision({ f64: ASYMMETRY_LIMIT.f64 ** 2, f32: ASYMMETRY_LIMIT.f32 ** 2 });
  return on.all([
    ...reciprocals.map((reciprocal) => on.less(on.constant(0), reciprocal)),
    ...(asymmetry.length > 0 ? [on.less(sum(on, asymmetry), limit)] : []),
    on.less(sum(on, bounded), on.byPrecision(LARGEST)),
  ]);
}

interface Factors {
  /** L below its unit diagonal. */
  lower: Value[][];
  pivots: Value[];
  reciprocals: Value[];
  asymmetry: Value[];
}

/** It rounds every product, so that a singular matrix has the same zero pivot in every language. */
function factorise(on: Machine, n: number): Factors {
  const entry = (i: number, j: number): Value => on.broadcast(at("a", i * n + j));
  const factors: Factors = { lower: [], pivots: [], reciprocals: [], asymmetry: [] };
  const { lower, pivots, reciprocals, asymmetry } = factors;
  for (const i of range(n)) {
    const upper = range(i).map((j) => on.keep(entry(j, i)));
    const gaps = upper.map((value, j) => {
      const gap = on.keep(on.sub(value, entry(i, j)));
      return on.mul(on.mul(gap, reciprocals[j]), gap);
    });
    const gapSum = i > 0 ? on.park(sum(on, gaps)) : undefined;
    const scaled: Value[] = []; // row i of L·D
    for (const j of range(i)) scaled[j] = lessProducts(on, upper[j], scaled, lower[j], on.sub);
    lower[i] = scaled.map((value, j) => on.keep(on.mul(value, reciprocals[j])));
    pivots[i] = lessProducts(on, entry(i, i), scaled, lower[i], on.sub);
    reciprocals[i] = on.keep(on.div(on.constant(1), pivots[i]));
    if (gapSum) asymmetry.push(on.mul(gapSum, reciprocals[i]));
  }
  return factors;
}

/** By the determinant, which at this size is as accurate and takes one division. */
export function invertSpd2x2(on: Machine): void {
  const [a, b, below, c] = range(4).map((index) => on.keep(on.broadcast(at("a", index))));
  const determinant = on.keep(on.sub(on.mul(a, c), on.mul(b, b)));
  const [reciprocal, gap] = [on.div(on.constant(1), determinant), on.sub(b, below)].map(on.keep);
  const [first, mixed, last] = [c, on.neg(b), a].map((entry) => on.keep(on.mul(entry, reciprocal)));
  const isDefinite = isPositiveDefinite(on, [first], [on.mul(on.mul(gap, reciprocal), gap)], [first, last]);
  on.require(on.all([on.less(on.byPrecision(SMALLEST_PRODUCT), determinant), isDefinite]));
  for (const [index, value] of [first, mixed, mixed, last].entries()) on.store(at("out", index), 1, value);
}

/** A⁻¹ = Mᵀ·D⁻¹·M, with M = L⁻¹. */
export function invertSpd(on: Machine, n: number): void {
  const { lower, reciprocals, asymmetry } = factorise(on, n);
  // −M below its unit diagonal.
  const negated: Value[][] = [];
  for (const i of range(n)) {
    const belowDiagonal = (j: number): Value[] => negated.slice(j + 1).map((row) => row[j]);
    negated[i] = range(i).map((j) => lessProducts(on, lower[i][j], lower[i].slice(j + 1), belowDiagonal(j)));
  }
  const weighted = negated.map((row, k) => row.map((value) => on.keep(on.mul(value, reciprocals[k]))));
  const later = (i: number, j: number): Value[] =>
    range(n)
      .slice(i + 1)
      .map((k) => on.mul(weighted[k][i], negated[k][j]));
  const diagonal = range(n).map((i) => on.keep(sum(on, [reciprocals[i], ...later(i, i)])));
  // No entry of a positive-definite matrix is larger than its diagonal's largest, so that speaks for the whole result.
  on.require(isPositiveDefinite(on, reciprocals, asymmetry, diagonal));
  for (const i of range(n)) {
    on.store(at("out", i * n + i), 1, diagonal[i]);
    for (const j of range(i)) {
      const value = on.keep(i < n - 1 ? on.sub(sum(on, later(i, j)), weighted[i][j]) : on.neg(weighted[i][j]));
      on.store(at("out", i * n + j), 1, value);
      on.store(at("out", j * n + i), 1, value);
    }
  }
}

/** L·√D. Its entries are at most the roots of A's diagonal, so they are finite if the pivots are. */
export function cholesky(on: Machine, n: number): void {
  const { lower, pivots, reciprocals, asymmetry } = factorise(on, n);
  on.require(isPositiveDefinite(on, reciprocals, asymmetry));
  const roots = pivots.map((pivot) => on.keep(on.sqrt(pivot)));
  for (const i of range(n)) {
    for (const j of range(n)) {
      on.store(at("out", i * n + j), 1, j < i ? on.mul(lower[i][j], roots[j]) : j === i ? roots[i] : on.constant(0));
    }
  }
}

export function solveSpd(on: Machine, n: number, cols: number): void {
  const { lower, reciprocals, asymmetry } = factorise(on, n);
  const pieces = piecesOf(on, cols);
  const solutions = pieces.map(({ start, count }) => {
    const x: Value[] = [];
    for (const i of range(n)) x[i] = lessProducts(on, on.load(at("b", i * cols + start), count), lower[i], x);
    for (const i of range(n).reverse()) {
      const column = lower.slice(i + 1).map((row) => row[i]);
      x[i] = lessProducts(on, on.mul(x[i], reciprocals[i]), column.reverse(), x.slice(i + 1).reverse());
    }
    return x.map(on.park);
  });
  on.require(on.all([isPositiveDefinite(on, reciprocals, asymmetry), finite(on, solutions.flat())]));
  for (const i of range(n)) {
    for (const [j, { start, count }] of pieces.entries()) on.store(at("out", i * cols + start), count, solutions[j][i]);
  }
}
