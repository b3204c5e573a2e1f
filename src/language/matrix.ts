/** A formula's matrices as their user sees them. */
import type { Shaped } from "./inputs.js";
import type { ENTRYWISE, FUNCTIONS } from "./scalars.js";
import type { Smaller } from "./sizes.js";

/** A 1×1 matrix, or a number that is known when the formula is written. */
export type Scalar = Matrix<1, 1> | number;

type Unary<R extends number, C extends number> = () => Matrix<R, C>;

/** As methods, which TypeScript compares loosely enough for a matrix of known sizes to pass for one of any. */
interface Entrywise<R extends number, C extends number> {
  sameShape(b: Matrix<R, C>): Matrix<R, C>;
  sameShape(this: Matrix<1, 1>, b: number): Matrix<1, 1>;
  orScalar(b: Matrix<R, C> | Scalar): Matrix<R, C>;
  orScalar<M extends number, N extends number>(this: Matrix<1, 1>, b: Matrix<M, N>): Matrix<M, N>;
}

type Methods = typeof ENTRYWISE & typeof FUNCTIONS;

/** Those whose operands must have one shape. With any other, a scalar goes with any shape. */
export const SAME_SHAPE = ["add", "subtract", "multiplyElements", "divideElements"] as const;

type EntrywiseMethods<R extends number, C extends number> = {
  [Name in keyof Methods]: Methods[Name]["arity"] extends 1
    ? Unary<R, C>
    : Entrywise<R, C>[Name extends (typeof SAME_SHAPE)[number] ? "sameShape" : "orScalar"];
};

export interface Matrix<R extends number = number, C extends number = number>
  extends Shaped<R, C>,
    EntrywiseMethods<R, C> {
  /** A·B. A scalar on either side multiplies every entry of the other. */
  multiply<N extends number>(b: Matrix<C, N>): Matrix<R, N>;
  multiply(b: Scalar): Matrix<R, C>;
  multiply<M extends number, N extends number>(this: Matrix<1, 1>, b: Matrix<M, N>): Matrix<M, N>;
  /** a × b. */
  cross(this: Matrix<3, 1>, b: Matrix<3, 1>): Matrix<3, 1>;
  /** factor·A. */
  scale(factor: Scalar): Matrix<R, C>;
  /** Entry by entry. */
  divide: Entrywise<R, C>["orScalar"];
  /** 1 where this is greater than b, and otherwise 0. */
  greater: Entrywise<R, C>["orScalar"];
  greaterOrEqual: Entrywise<R, C>["orScalar"];
  /** −A. */
  negate(): Matrix<R, C>;
  /** Aᵀ. */
  transpose(): Matrix<C, R>;
  /** A·B·Aᵀ. */
  similarity(b: Matrix<C, C>): Matrix<R, R>;
  similarity(this: Matrix<R, 1>, b: number): Matrix<R, R>;
  /** A⁻¹, with partial pivoting. Refuses a zero pivot, a non-finite entry and an inverse too large to hold. */
  invert(this: Matrix<R, R>): Matrix<R, R>;
  /** A⁻¹ by LDLᵀ. Also refuses a matrix that is not positive definite, or not symmetric up to rounding. */
  invertSpd(this: Matrix<R, R>): Matrix<R, R>;
  /** X with A·X = B. Refuses what `invert` does. */
  solve<N extends number>(this: Matrix<R, R>, b: Matrix<R, N>): Matrix<R, N>;
  /** For a tall A, the X that makes ‖A·X − B‖ least, by QR. Refuses columns that are dependent up to rounding. */
  solve<N extends number>(this: Matrix<R, Smaller<R, C>>, b: Matrix<R, N>): Matrix<C, N>;
  /** A⁺ by the SVD, for any shape and rank. Refuses what is not finite. */
  pseudoInverse(): Matrix<C, R>;
  /** X with A·X = B, by LDLᵀ. Refuses what `invertSpd` does. */
  solveSpd<N extends number>(this: Matrix<R, R>, b: Matrix<R, N>): Matrix<R, N>;
  /** The lower-triangular L with L·Lᵀ = A. Refuses what `invertSpd` does. */
  cholesky(this: Matrix<R, R>): Matrix<R, R>;
  /** A = V·diag(values)·Vᵀ, from the upper triangle, with the values ascending. Like the next two, it refuses what is not finite. */
  eigenSymmetric(this: Matrix<R, R>): { values: Matrix<R, 1>; vectors: Matrix<R, R> };
  /** A = U·diag(s)·Vᵀ, with s descending. */
  svd(): { u: Matrix<R, Smaller<R, C>>; s: Matrix<Smaller<R, C>, 1>; v: Matrix<C, Smaller<R, C>> };
  /** A = Q·R, with zeros below R's diagonal. */
  qr(): { q: Matrix<R, Smaller<R, C>>; r: Matrix<Smaller<R, C>, C> };
  trace(this: Matrix<R, R>): Matrix<1, 1>;
  determinant(this: Matrix<R, R>): Matrix<1, 1>;
  /** The upper triangle, mirrored: for a result whose symmetry the compiler cannot see. */
  assumeSymmetric(this: Matrix<R, R>): Matrix<R, R>;

  /** The sum of the products of two matrices' entries. */
  dot(b: Matrix<R, C>): Matrix<1, 1>;
  /** Of all entries. */
  sum(): Matrix<1, 1>;
  /** Of all entries, or NaN if one is. */
  largest(): Matrix<1, 1>;
  smallest(): Matrix<1, 1>;
  /** The root of the sum of all entries' squares. */
  norm(): Matrix<1, 1>;

  /** Rows and columns count from 0. */
  at(row: number, col?: number): Matrix<1, 1>;
  /** So many rows and columns, from the entry at `row` and `col` on. */
  block<M extends number, N extends number>(row: number, col: number, rows: M, cols: N): Matrix<M, N>;
  row(i: number): Matrix<1, C>;
  column(j: number): Matrix<R, 1>;
  /** As a column. */
  diagonal(): Matrix<[R, C] extends [C, R] ? R : number, 1>;
  /** Row after row. */
  entries(): Matrix<1, 1>[];
  /** The square matrix with this column on its diagonal. */
  asDiagonal(this: Matrix<R, 1>): Matrix<R, R>;
}
