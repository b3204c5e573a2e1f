/** All that a formula's generated code calls, besides the kernel's careful loops. */
export { free, lend } from "../kernel/lent-arrays.js";
export { checkArrays, deliver } from "./arrays.js";
export { startBatches } from "./batches.js";
export { startRows } from "./instance.js";
