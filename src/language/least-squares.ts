/** The methods that rest on a decomposition. `epsilon` is the rounding error of the precision that the formula is compiled in. */
import type { Matrix } from "./matrix.js";

/** Singular values within rounding of 0 count as 0. */
export function pseudoInverse(a: Matrix, epsilon: Matrix<1, 1>): Matrix {
  const { u, s, v } = a.svd();
  const cutoff = s.at(0).multiply(epsilon.scale(Math.max(a.rows, a.cols)));
  // The second term only keeps 0 ÷ 0 away.
  const reciprocals = s.greater(cutoff).divideElements(s.add(s.lessOrEqual(cutoff)));
  return v.multiply(reciprocals.asDiagonal()).multiply(u.transpose());
}

/** By QR. A column that is within rounding of those before it zeroes R, which the solver then refuses. */
export function leastSquares(a: Matrix, b: Matrix, epsilon: Matrix<1, 1>): Matrix {
  const { q, r } = a.qr();
  const noise = epsilon.scale(4 * a.rows);
  const hasFullRank = Array.from({ length: a.cols }, (_, j) =>
    r.at(j, j).abs().greater(r.column(j).abs().largest().multiply(noise)),
  ).reduce((x, y) => x.min(y));
  return r.scale(hasFullRank).solve(q.transpose().multiply(b));
}
