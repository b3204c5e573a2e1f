import type { Matrix } from "./matrix.js";

/** Matrix algebra finer than f64, in which a program's right answers are worked out. */
export interface Arithmetic<M> {
  of(matrix: Matrix): M;
  /** The nearest f64 entries. */
  nearest(a: M): Matrix;
  multiply(a: M, b: M): M;
  transpose(a: M): M;
  add(a: M, b: M): M;
  subtract(a: M, b: M): M;
  multiplyElements(a: M, b: M): M;
  scale(a: M, factor: number): M;
  /** `null` if the matrix is singular. */
  invert(a: M): M | null;
}
