import type { Precision } from "./routines.js";

/**
 * How far `invertSpd` lets A[i][j] and A[j][i] differ, as a share of √(A[i][i]·A[j][j]). It leaves room for
 * the cancellation in a long chain of A·B·Aᵀ, and refuses a matrix that was never meant to be symmetric.
 */
export const ASYMMETRY_LIMIT: Record<Precision, number> = { f64: 1e-7, f32: 1e-3 };

/** Just short of what each precision can hold. */
export const LARGEST: Record<Precision, number> = { f64: 1e308, f32: 1e38 };

/** A product of pivots below this may have lost digits to underflow. */
export const SMALLEST_PRODUCT: Record<Precision, number> = { f64: 1e-300, f32: 1e-36 };

/** 32×32 values of 128 bits. */
const MATRIX_BYTES = 16_384;

/** The start of WebAssembly memory is scratch for generated code. These are the byte addresses of its parts. */
export const AREAS = {
  /** A result that is not for `out`: a reduction's, or that of a batch's group with a lane in doubt. */
  result: 0,
  /** Copies of inputs that are also `out`. */
  a: MATRIX_BYTES,
  b: 2 * MATRIX_BYTES,
  work: 3 * MATRIX_BYTES,
  slots: 5 * MATRIX_BYTES,
  /** Where matrices start. */
  end: 8 * MATRIX_BYTES,
};

export const PAGE_BYTES = 65_536;
/** Memory starts with the scratch in it, so the engine can see that no access to that needs checking. */
export const FIRST_PAGES = 3;
/** 1 GiB: addresses stay small integers in every engine, so passing them never allocates. */
export const MAX_PAGES = 16_384;

/** Generated JavaScript masks an array's index with this, so that an engine adds to it without testing for overflow. */
export const LAST_INDEX = 2 ** 30 - 1;

/** Up to this many entries, code that copies them one by one is faster than `set` on a new view. */
export const SHORT_RUN = 64;
