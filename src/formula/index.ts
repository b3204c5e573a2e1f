/** `matmark/formula`. */
export type { Precision } from "../compiler/routines.js";
export { type Formula, formula } from "../language/formula.js";
export { diagonal, general, type Input, positiveDefinite, sparse, symmetric } from "../language/inputs.js";
export { constant, identity, type Matrix } from "../language/matrix.js";
export { checkInputs } from "./check-inputs.js";
export { compile, compileBatch } from "./compile.js";
