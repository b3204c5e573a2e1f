/** `matmark/formula`. */
export type { Precision } from "../compiler/signatures.js";
export { type Formula, formula } from "../formula/formula.js";
export { diagonal, general, type Input, positiveDefinite, sparse, symmetric } from "../formula/inputs.js";
export { constant, identity, type Matrix } from "../formula/matrix.js";
export { checkInputs } from "./check-inputs.js";
export { compile, compileBatch } from "./compile.js";
