/** All that a formula's generated code calls, besides the kernel's careful loops. */
export { checkApart, checkArrays } from "./arrays.js";
export { startBatches } from "./batches.js";
export { startRows } from "./instance.js";
