import type { Precision } from "./signatures.js";

/**
 * How far `invertSpd` lets A[i][j] and A[j][i] differ, as a share of √(A[i][i]·A[j][j]). It leaves room for
 * the cancellation in a long chain of A·B·Aᵀ, and refuses a matrix that was never meant to be symmetric.
 */
export const ASYMMETRY_LIMIT: Record<Precision, number> = { f64: 1e-7, f32: 1e-3 };

/** The start of WebAssembly memory is three work areas of this size; matrices come after them. */
export const WORK_AREA_BYTES = 16_384;
export const WORK_AREAS = 3;
