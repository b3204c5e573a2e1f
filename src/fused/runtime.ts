/** All that a formula's generated code calls. */
export * as careful from "../kernel/careful.js";
export { checkArrays } from "./arrays.js";
export { startBatches } from "./batches.js";
export { startRows } from "./instance.js";
