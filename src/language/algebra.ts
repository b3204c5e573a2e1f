/**
 * Textbook matrix algebra on any kind of number, in which each primitive's meaning is stated. It shares no code with
 * the kernel, and so can judge it.
 */
import type { Size } from "./sizes.js";

export interface Arithmetic<T> {
  of(value: number): T;
  /** The nearest f64. */
  nearest(x: T): number;
  add(x: T, y: T): T;
  sub(x: T, y: T): T;
  mul(x: T, y: T): T;
  div(x: T, y: T): T;
  sqrt(x: T): T;
  /** 1 or −1, for a choice that is a library's own. */
  anySign?(): number;
}

/** Row-major. */
export interface Grid<T> extends Size {
  values: T[];
}

export function gridOf<T>(rows: number, cols: number, entry: (i: number, j: number) => T): Grid<T> {
  const values: T[] = [];
  for (let i = 0; i < rows; i++) for (let j = 0; j < cols; j++) values.push(entry(i, j));
  return { rows, cols, values };
}

export const transposed = <T>({ rows, cols, values }: Grid<T>): Grid<T> =>
  gridOf(cols, rows, (i, j) => values[j * cols + i]);

/** The upper triangle in both. */
export const mirrored = <T>({ rows, values }: Grid<T>): Grid<T> =>
  gridOf(rows, rows, (i, j) => values[Math.min(i, j) * rows + Math.max(i, j)]);

/** Whether Aᵢⱼ and Aⱼᵢ differ by at most this share of the larger of them and √|Aᵢᵢ·Aⱼⱼ|. */
export function isSymmetric({ rows: n, values }: Grid<number>, share: number): boolean {
  const mirror = transposed({ rows: n, cols: n, values }).values;
  const root = (i: number): number => Math.sqrt(Math.abs(values[i * n + i]));
  return values.every(
    (value, at) =>
      Math.abs(value - mirror[at]) <= share * Math.max(Math.abs(value), root(at % n) * root(Math.floor(at / n))),
  );
}

export function product<T>(on: Arithmetic<T>, a: Grid<T>, b: Grid<T>): Grid<T> {
  return gridOf(a.rows, b.cols, (i, j) => {
    let total = on.mul(a.values[i * a.cols], b.values[j]);
    for (let k = 1; k < a.cols; k++) total = on.add(total, on.mul(a.values[i * a.cols + k], b.values[k * b.cols + j]));
    return total;
  });
}

/** Gauss–Jordan on [A | I] with partial pivoting. At a zero pivot the determinant is 0, and there is no inverse. */
export function eliminate<T>(on: Arithmetic<T>, { rows: n, values }: Grid<T>): { inverse?: Grid<T>; determinant: T } {
  const [zero, one] = [on.of(0), on.of(1)];
  const rows: T[][] = [];
  for (let i = 0; i < n; i++)
    rows.push(gridOf(1, 2 * n, (_, j) => (j < n ? values[i * n + j] : j - n === i ? one : zero)).values);
  let determinant = one;
  for (let k = 0; k < n; k++) {
    let best = k;
    for (let i = k + 1; i < n; i++)
      if (Math.abs(on.nearest(rows[i][k])) > Math.abs(on.nearest(rows[best][k]))) best = i;
    const top = rows[best];
    if (on.nearest(top[k]) === 0) return { determinant: zero };
    rows[best] = rows[k];
    rows[k] = top;
    determinant = on.mul(best === k ? determinant : on.sub(zero, determinant), top[k]);
    for (let j = k + 1; j < 2 * n; j++) {
      if (top[j] === zero) continue;
      top[j] = on.div(top[j], top[k]);
      for (let i = 0; i < n; i++) if (i !== k) rows[i][j] = on.sub(rows[i][j], on.mul(rows[i][k], top[j]));
    }
  }
  return { inverse: gridOf(n, n, (i, j) => rows[i][n + j]), determinant };
}

/** From the upper triangle. None unless that is of a positive-definite matrix. */
export function choleskyFactor<T>(on: Arithmetic<T>, { rows: n, values }: Grid<T>): Grid<T> | undefined {
  const lower = values.map(() => on.of(0));
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = values[j * n + i];
      for (let k = 0; k < j; k++) rest = on.sub(rest, on.mul(lower[i * n + k], lower[j * n + k]));
      if (i === j && !(on.nearest(rest) > 0)) return undefined;
      lower[i * n + j] = i === j ? on.sqrt(rest) : on.div(rest, lower[j * n + j]);
    }
  }
  return { rows: n, cols: n, values: lower };
}
