import type { Batch } from "./batch.js";
import type { Resident } from "./resident.js";

export type { Precision } from "../compiler/routines.js";
export * from "./generated/unrolled.js";
export type { MatrixBatch, PlainMatrix, ResidentMatrix } from "./matrices.js";
export { plain } from "./plain.js";

// These two need the generator and the assembler, so only those who ask for them load those. Both reject without WebAssembly.

/** The kernel on matrices that stay in WebAssembly memory. Every call gives the same object. */
export async function loadResident(): Promise<Resident> {
  (await import("./support.js")).checkSupport();
  return (await import("./resident.js")).resident;
}

/** The kernel on batches of matrices, one in each SIMD lane. Every call gives the same object. */
export async function loadBatch(): Promise<Batch> {
  (await import("./support.js")).checkSupport();
  return (await import("./batch.js")).batch;
}
