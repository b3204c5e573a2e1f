/** The operations that all three ways of calling share. Each takes sizes and gives the function for them. */

import { checkSize, type OperationName, type Precision, type Routine } from "../compiler/routines.js";
import { type ENTRYWISE, forEachEntrywise } from "../language/scalars.js";
import type { Smaller } from "../language/sizes.js";
import type { MatrixIn, Way } from "./matrices.js";

type Binary<Out, A, B> = <O extends Out>(out: O, a: A, b: B) => O;

/** One matrix is refused with `null`; in a batch it becomes NaN and the others go on. */
type Refusable<W extends Way, Out> = W extends "batch" ? Out : Out | null;

type Entrywise<W extends Way, Arity> = <R extends number, C extends number, P extends Precision>(
  rows: R,
  cols: C,
  precision: P,
) => Arity extends 1
  ? <O extends MatrixIn<W, R, C, P>>(out: O, a: MatrixIn<W, R, C, P>) => O
  : Binary<MatrixIn<W, R, C, P>, MatrixIn<W, R, C, P>, MatrixIn<W, R, C, P>>;

type EntrywiseOperations<W extends Way> = {
  [Name in keyof typeof ENTRYWISE]: Entrywise<W, (typeof ENTRYWISE)[Name]["arity"]>;
};

type Inversion<W extends Way> = <N extends number, P extends Precision>(
  n: N,
  precision: P,
) => <O extends MatrixIn<W, N, N, P>>(out: O, a: MatrixIn<W, N, N, P>) => Refusable<W, O>;

type Solution<W extends Way> = <N extends number, C extends number, P extends Precision>(
  n: N,
  cols: C,
  precision: P,
) => <O extends MatrixIn<W, N, C, P>>(out: O, a: MatrixIn<W, N, N, P>, b: MatrixIn<W, N, C, P>) => Refusable<W, O>;

/** A number for one matrix; a batch of 1×1 matrices for a batch. */
type Reduction<W extends Way> = <N extends number, P extends Precision>(
  n: N,
  precision: P,
) => W extends "batch"
  ? (out: MatrixIn<W, 1, 1, P>, a: MatrixIn<W, N, N, P>) => MatrixIn<W, 1, 1, P>
  : (a: MatrixIn<W, N, N, P>) => number;

// biome-ignore format: a signature's sizes on one line and its matrices on the next
export interface Operations<W extends Way> extends EntrywiseOperations<W> {
  /** A·B, for A m×k and B k×n. */
  multiply<M extends number, K extends number, N extends number, P extends Precision>(m: M, k: K, n: N, precision: P):
    Binary<MatrixIn<W, M, N, P>, MatrixIn<W, M, K, P>, MatrixIn<W, K, N, P>>;
  /** Aᵀ·B, for A k×m and B k×n. */
  multiplyAtB<M extends number, K extends number, N extends number, P extends Precision>(m: M, k: K, n: N, precision: P):
    Binary<MatrixIn<W, M, N, P>, MatrixIn<W, K, M, P>, MatrixIn<W, K, N, P>>;
  /** A·Bᵀ, for A m×k and B n×k. */
  multiplyABt<M extends number, K extends number, N extends number, P extends Precision>(m: M, k: K, n: N, precision: P):
    Binary<MatrixIn<W, M, N, P>, MatrixIn<W, M, K, P>, MatrixIn<W, N, K, P>>;
  /** A·x, for A m×n and x n×1. */
  multiplyVector<M extends number, N extends number, P extends Precision>(m: M, n: N, precision: P):
    Binary<MatrixIn<W, M, 1, P>, MatrixIn<W, M, N, P>, MatrixIn<W, N, 1, P>>;
  /** A·B·Aᵀ, for A m×n and any B n×n. */
  similarity<M extends number, N extends number, P extends Precision>(m: M, n: N, precision: P):
    Binary<MatrixIn<W, M, M, P>, MatrixIn<W, M, N, P>, MatrixIn<W, N, N, P>>;
  /** a × b. */
  cross<P extends Precision>(precision: P): Binary<MatrixIn<W, 3, 1, P>, MatrixIn<W, 3, 1, P>, MatrixIn<W, 3, 1, P>>;
  /** factor·A + B. */
  addScaled<R extends number, C extends number, P extends Precision>(rows: R, cols: C, precision: P):
    <O extends MatrixIn<W, R, C, P>>(out: O, a: MatrixIn<W, R, C, P>, b: MatrixIn<W, R, C, P>, factor: number) => O;
  /** factor·A. */
  scale<R extends number, C extends number, P extends Precision>(rows: R, cols: C, precision: P):
    <O extends MatrixIn<W, R, C, P>>(out: O, a: MatrixIn<W, R, C, P>, factor: number) => O;
  /** D·A·D, with D's diagonal given as an n×1 matrix. */
  scaleByDiagonal<N extends number, P extends Precision>(n: N, precision: P):
    Binary<MatrixIn<W, N, N, P>, MatrixIn<W, N, N, P>, MatrixIn<W, N, 1, P>>;
  /** Aᵀ, for A rows×cols. */
  transpose<R extends number, C extends number, P extends Precision>(rows: R, cols: C, precision: P):
    <O extends MatrixIn<W, C, R, P>>(out: O, a: MatrixIn<W, R, C, P>) => O;
  trace: Reduction<W>;
  /** NaN if an entry is not finite. */
  determinant: Reduction<W>;
  /** ‖A‖₁·‖A⁻¹‖₁: Infinity if A is singular, NaN if an entry is not finite. */
  condition: Reduction<W>;
  /** A⁻¹, with partial pivoting. Refuses a zero pivot, a non-finite entry and an inverse too large to hold. */
  invert: Inversion<W>;
  /** A⁻¹ by LDLᵀ. Also refuses a matrix that is not positive definite, or not symmetric up to rounding. */
  invertSpd: Inversion<W>;
  /** X with A·X = B, for A n×n and B n×cols. Refuses what `invert` does. */
  solve: Solution<W>;
  /** The lower-triangular L with L·Lᵀ = A, and zeros above its diagonal. Refuses what `invertSpd` does. */
  cholesky: Inversion<W>;
  /** X with A·X = B, by LDLᵀ. Refuses what `invertSpd` does. */
  solveSpd: Solution<W>;
  /** A = V·diag(values)·Vᵀ, from the upper triangle, with the values ascending. Like the next two, it refuses what is not finite. */
  eigenSymmetric<N extends number, P extends Precision>(n: N, precision: P):
    <O extends MatrixIn<W, N, 1, P>>(values: O, vectors: MatrixIn<W, N, N, P>, a: MatrixIn<W, N, N, P>) => Refusable<W, O>;
  /** A = U·diag(s)·Vᵀ, for A m×n, with s descending. */
  svd<M extends number, N extends number, P extends Precision>(m: M, n: N, precision: P):
    <O extends MatrixIn<W, M, Smaller<M, N>, P>>(u: O, s: MatrixIn<W, Smaller<M, N>, 1, P>, v: MatrixIn<W, N, Smaller<M, N>, P>,
      a: MatrixIn<W, M, N, P>) => Refusable<W, O>;
  /** A = Q·R, for A m×n, with zeros below R's diagonal and no negative entry on it. */
  qr<M extends number, N extends number, P extends Precision>(m: M, n: N, precision: P):
    <O extends MatrixIn<W, M, Smaller<M, N>, P>>(q: O, r: MatrixIn<W, Smaller<M, N>, N, P>, a: MatrixIn<W, M, N, P>) => Refusable<W, O>;
}

export function createOperations<W extends Way>(bind: (routine: Routine) => unknown): Operations<W> {
  function routine<F>(operation: OperationName, dims: number[], precision: Precision): F {
    checkSize(dims, precision);
    // Sizes exist as types only above this line; the bound function checks them again on each call.
    return bind({ operation, dims, precision }) as F;
  }
  return {
    multiply: (m, k, n, precision) => routine("multiply", [m, k, n], precision),
    multiplyAtB: (m, k, n, precision) => routine("multiplyAtB", [m, k, n], precision),
    multiplyABt: (m, k, n, precision) => routine("multiplyABt", [m, k, n], precision),
    multiplyVector: (m, n, precision) => routine("multiply", [m, n, 1], precision),
    similarity: (m, n, precision) => routine("similarity", [m, n], precision),
    ...forEachEntrywise(
      (name) =>
        <F>(rows: number, cols: number, precision: Precision): F =>
          routine(name, [rows, cols], precision),
    ),
    cross: (precision) => routine("cross", [], precision),
    addScaled: (rows, cols, precision) => routine("addScaled", [rows, cols], precision),
    scale: (rows, cols, precision) => routine("scale", [rows, cols], precision),
    scaleByDiagonal: (n, precision) => routine("scaleByDiagonal", [n], precision),
    transpose: (rows, cols, precision) => routine("transpose", [rows, cols], precision),
    trace: (n, precision) => routine("trace", [n], precision),
    determinant: (n, precision) => routine("determinant", [n], precision),
    condition: (n, precision) => routine("condition", [n], precision),
    invert: (n, precision) => routine("invert", [n], precision),
    invertSpd: (n, precision) => routine("invertSpd", [n], precision),
    cholesky: (n, precision) => routine("cholesky", [n], precision),
    solveSpd: (n, cols, precision) => routine("solveSpd", [n, cols], precision),
    solve: (n, cols, precision) => routine("solve", [n, cols], precision),
    eigenSymmetric: (n, precision) => routine("eigenSymmetric", [n], precision),
    svd: (m, n, precision) => routine("svd", [m, n], precision),
    qr: (m, n, precision) => routine("qr", [m, n], precision),
  };
}
