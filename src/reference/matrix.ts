import { type Grid, gridOf } from "../language/algebra.js";

/** A matrix as plain data: what inputs are made of before any backend sees them. */
export type NumberGrid = Grid<number>;

export const matrixOf = gridOf<number>;

export function fromRows(rows: number[][]): NumberGrid {
  return matrixOf(rows.length, rows[0].length, (i, j) => rows[i][j]);
}

export function entryAt({ cols, values }: NumberGrid, i: number, j: number): number {
  return values[i * cols + j];
}

export function identity(rows: number, cols: number = rows): NumberGrid {
  return matrixOf(rows, cols, (i, j) => (i === j ? 1 : 0));
}

export function dot(xs: readonly number[], ys: readonly number[]): number {
  return xs.reduce((total, x, at) => total + x * ys[at], 0);
}

export function roundedTo(precision: "f64" | "f32", matrix: NumberGrid): NumberGrid {
  return precision === "f32" ? { ...matrix, values: matrix.values.map(Math.fround) } : matrix;
}

export function largestMagnitude(values: ArrayLike<number>): number {
  let largest = 0;
  for (let at = 0; at < values.length; at++) largest = Math.max(largest, Math.abs(values[at]));
  return largest;
}

/** The gap between 1 and the next number. */
export const EPSILON = { f64: 2 ** -52, f32: 2 ** -23 };
