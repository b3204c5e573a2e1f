/** Seeded random numbers, and the random matrices that several operations draw. */
import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { mersenne } from "pure-rand/generator/mersenne";
import { dot, entryAt, matrixOf, type NumberGrid } from "../reference/matrix.js";

/** Uniform in [0, 1). */
export type Random = () => number;

/** Each label has a stream of its own, so a case's inputs do not depend on which other cases run. */
export function seededRandom(seed: number, label: string): Random {
  const mixed = [...`${seed}/${label}`].reduce((hash, letter) => Math.imul(hash ^ letter.charCodeAt(0), 16_777_619), 1);
  const generator = mersenne(mixed);
  return () => uniformFloat64(generator);
}

export function between(random: Random, low: number, high: number): number {
  return low + (high - low) * random();
}

/** Standard normal, by Box and Muller's method. */
export function gaussian(random: Random): number {
  return Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}

export function uniformMatrix(random: Random, rows: number, cols: number): NumberGrid {
  return matrixOf(rows, cols, () => between(random, -1, 1));
}

/** G·Gᵀ + ridge·I scaled to a unit diagonal: positive definite, exactly symmetric, entries in [−1, 1]. */
export function correlationMatrix(random: Random, n: number, ridge: number): NumberGrid {
  const rows = Array.from({ length: n }, () => uniformMatrix(random, 1, n).values);
  const gram = matrixOf(n, n, (i, j) => dot(rows[i], rows[j]) + (i === j ? ridge : 0));
  return matrixOf(n, n, (i, j) => entryAt(gram, i, j) / Math.sqrt(entryAt(gram, i, i) * entryAt(gram, j, j)));
}

/** D·A·D for the diagonal D of `scales`. */
export function inUnits(matrix: NumberGrid, scales: number[]): NumberGrid {
  return matrixOf(matrix.rows, matrix.cols, (i, j) => entryAt(matrix, i, j) * (scales[i] * scales[j]));
}

/** A covariance whose deviations are each within a factor of two of these. */
export function covarianceAround(random: Random, typical: number[]): number[] {
  const deviations = typical.map((each) => each * 2 ** between(random, -1, 1));
  return inUnits(correlationMatrix(random, typical.length, typical.length), deviations).values;
}

/** The diagonal covariance with these deviations. */
export const variances = (deviations: number[]): number[] =>
  matrixOf(deviations.length, deviations.length, (i, j) => (i === j ? deviations[i] ** 2 : 0)).values;

/** Gram–Schmidt, run twice so that the rows are orthonormal to rounding. */
function orthonormalRows(random: Random, n: number): number[][] {
  const basis: number[][] = [];
  while (basis.length < n) {
    let row = uniformMatrix(random, 1, n).values;
    for (const earlier of [...basis, ...basis]) {
      const along = dot(row, earlier);
      row = row.map((value, j) => value - along * earlier[j]);
    }
    const length = Math.hypot(...row);
    basis.push(row.map((value) => value / length));
  }
  return basis;
}

/** U·Σ·Vᵀ with random orthogonal U and V, which are the same for a symmetric matrix. */
export function withSingularValues(random: Random, singularValues: number[], isSymmetric = false): NumberGrid {
  const n = singularValues.length;
  const u = orthonormalRows(random, n);
  const v = isSymmetric ? u : orthonormalRows(random, n);
  return matrixOf(n, n, (i, j) => singularValues.reduce((total, value, k) => total + value * u[k][i] * v[k][j], 0));
}
