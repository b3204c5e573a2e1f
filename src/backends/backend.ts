import type { Precision } from "../compiler/routines.js";
import type { Graph } from "../language/graph.js";
import type { ENTRYWISE } from "../language/scalars.js";

export type { Precision };

/** Returns `out`, or a new matrix if the library allocates. */
export type Binary<M> = (out: M, a: M, b: M) => M;

/** Returns `null` to refuse a matrix as singular or not positive definite. */
export type Unary<M> = (out: M, a: M) => M | null;

export type Solver<M> = (out: M, a: M, b: M) => M | null;

/** Returns `outs`, or a list of new matrices, in the order that its factory names; or `null` to refuse. */
export type Decomposer<M> = (outs: M[], a: M) => M[] | null;

interface FactoryByArity<M> {
  1(rows: number, cols: number, precision: Precision): Unary<M> | undefined;
  2(rows: number, cols: number, precision: Precision): Binary<M> | undefined;
}

type EntrywiseFactories<M> = {
  [Name in keyof typeof ENTRYWISE]?: FactoryByArity<M>[(typeof ENTRYWISE)[Name]["arity"]];
};

/**
 * A matrix library as the harness sees it. The operations are factories: each runs once, outside the timing, and
 * only the function it returns is timed. A missing factory, or one that returns `undefined`, means "unsupported".
 */
export interface Backend<M = unknown> extends EntrywiseFactories<M> {
  name: string;
  /** The library's version, recorded with the results. */
  version?: string;
  precisions: Precision[];
  /** Matrices held in one M (default 1). Values run matrix after matrix, and times are per matrix. */
  batch?: number;
  /** Set it if its matrices live in memory of its own, such as WebAssembly's, and not in JavaScript's arrays. */
  ownMemory?: boolean;
  /** Set it if `fuse` takes, for an input that a whole batch shares, an M that holds one matrix. */
  sharesInputs?: boolean;
  /** The order of the values that go into `matrix` and come out of `values`. Row-major by default. */
  valueLayout?: "row-major" | "column-major";
  /** Makes a matrix from its values. */
  matrix(values: ArrayLike<number>, rows: number, cols: number, precision: Precision): M;
  /** Gives a matrix's values. */
  values(m: M, rows: number, cols: number): ArrayLike<number>;
  /**
   * The keys that lead from a matrix to one of its entries, such as ["data", row, col]. A formula's scalar work then reads
   * and writes entries where they lie, and otherwise goes through `values` and `matrix`.
   */
  entryPath?(rows: number, cols: number, row: number, col: number): (string | number)[] | undefined;
  /** Releases a matrix. A result other than `out` is freed inside the timing, as its user would have to. */
  free?(m: M): void;

  /** Set it if the three positive-definite operations refuse the asymmetry that rounding leaves. */
  needsExactSymmetry?: boolean;

  /**
   * A compiler's way in: the whole formula as one function, which writes its outputs by name and returns `out`. If that function has a
   * `matrix` of its own, it makes this formula's matrices.
   */
  fuse?(
    formula: Graph,
    precision: Precision,
  ): ((out: Record<string, M>, inputs: Record<string, M>) => Record<string, M> | null) | undefined;

  /** (m×k)·(k×n). */
  multiply?(m: number, k: number, n: number, precision: Precision): Binary<M> | undefined;
  /** A·Bᵀ, for A m×k and B n×k. */
  multiplyABt?(m: number, k: number, n: number, precision: Precision): Binary<M> | undefined;
  /** Aᵀ·B, for A k×m and B k×n. */
  multiplyAtB?(m: number, k: number, n: number, precision: Precision): Binary<M> | undefined;
  /** A·B·Aᵀ, for A m×n and B n×n. */
  similarity?(m: number, n: number, precision: Precision): Binary<M> | undefined;
  invert?(n: number, precision: Precision): Unary<M> | undefined;
  /** The inverse of a symmetric positive-definite matrix. */
  invertSpd?(n: number, precision: Precision): Unary<M> | undefined;
  /** X with A·X = B, for B n×cols. */
  solve?(n: number, cols: number, precision: Precision): Solver<M> | undefined;
  solveSpd?(n: number, cols: number, precision: Precision): Solver<M> | undefined;
  /** The lower factor, with zeros above its diagonal. */
  cholesky?(n: number, precision: Precision): Unary<M> | undefined;
  /** Values (n×1) and vectors, as columns, of a symmetric matrix. Signs and order are the library's own choice, as in the next two. */
  eigenSymmetric?(n: number, precision: Precision): Decomposer<M> | undefined;
  /** U (m×k), s (k×1) and V (n×k), where k is the smaller of m and n. */
  svd?(m: number, n: number, precision: Precision): Decomposer<M> | undefined;
  /** Q (m×k) and R (k×n). */
  qr?(m: number, n: number, precision: Precision): Decomposer<M> | undefined;
  /** `out` is 1×1, as for the next two. */
  trace?(n: number, precision: Precision): Unary<M> | undefined;
  determinant?(n: number, precision: Precision): Unary<M> | undefined;
  /** aᵀ·b, for columns of n entries. */
  dot?(n: number, precision: Precision): Binary<M> | undefined;
  /** a × b, for columns of three entries. */
  cross?(precision: Precision): Binary<M> | undefined;
  scale?(rows: number, cols: number, factor: number, precision: Precision): Unary<M> | undefined;
  /** `rows` and `cols` are the input's. */
  transpose?(rows: number, cols: number, precision: Precision): Unary<M> | undefined;
  /** D·A·D; `b` is D's diagonal, n×1. */
  scaleByDiagonal?(n: number, precision: Precision): Binary<M> | undefined;
  /** factor·A + B. */
  addScaled?(rows: number, cols: number, factor: number, precision: Precision): Binary<M> | undefined;
  /** Applies the 4×4 `b` to each row of `a`, a block of `count` homogeneous points: A·Bᵀ. */
  transformPoints?(count: number, precision: Precision): Binary<M> | undefined;
}

/** The members that give a function to time. */
export type Factory = Exclude<keyof Backend, Description | "matrix" | "values" | "entryPath" | "free">;
type Description =
  "name" | "version" | "precisions" | "batch" | "ownMemory" | "sharesInputs" | "valueLayout" | "needsExactSymmetry";

export const PRECISIONS: readonly Precision[] = ["f64", "f32"];

/** Gives an adapter its types. It returns the object unchanged. */
export function defineBackend<M>(backend: Backend<M>): Backend<M> {
  return backend;
}
