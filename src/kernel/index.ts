export { batch } from "./batch.js";
export * from "./generated/unrolled.js";
export type { MatrixBatch, PlainMatrix, ResidentMatrix } from "./matrices.js";
export { plain } from "./plain.js";
export { resident } from "./resident.js";
export type { Precision } from "./signatures.js";
