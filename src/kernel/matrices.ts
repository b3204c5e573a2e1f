/** The three kinds of matrix, as the type checker sees them. */

import type { Precision } from "../compiler/routines.js";
import type { EntriesOf } from "./entries.js";

declare const shape: unique symbol;
declare const way: unique symbol;

/** A row-major typed array. Any typed array of the precision fits; one that carries a shape must carry this one. */
export type PlainMatrix<
  R extends number = number,
  C extends number = number,
  P extends Precision = Precision,
> = EntriesOf<P> & { readonly [shape]?: readonly [R, C] };

/** What `plain` takes: a typed array, or an ordinary flat one. */
export type PlainOperand<R extends number = number, C extends number = number, P extends Precision = Precision> =
  PlainMatrix<R, C, P> | number[];

/** A matrix that lives in WebAssembly memory until it is freed. */
export interface ResidentMatrix<R extends number = number, C extends number = number, P extends Precision = Precision> {
  readonly rows: R;
  readonly cols: C;
  readonly precision: P;
  readonly [way]: "resident";
}

/** Matrices of one shape that live in WebAssembly memory, one in each SIMD lane, until they are freed. */
export interface MatrixBatch<R extends number = number, C extends number = number, P extends Precision = Precision> {
  readonly rows: R;
  readonly cols: C;
  readonly precision: P;
  /** How many matrices it holds. */
  readonly length: number;
  readonly [way]: "batch";
}

export type Way = "plain" | "resident" | "batch";

export type MatrixIn<W extends Way, R extends number, C extends number, P extends Precision> = {
  plain: PlainOperand<R, C, P>;
  resident: ResidentMatrix<R, C, P>;
  batch: MatrixBatch<R, C, P>;
}[W];
