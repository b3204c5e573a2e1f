/** `matmark/formula`. */
export type { Precision } from "../compiler/routines.js";
export { constant, identity, matrix, select, vector, zeros } from "../language/building.js";
export { type Formula, formula } from "../language/formula.js";
export { diagonal, general, type Input, positiveDefinite, scalar, sparse, symmetric } from "../language/inputs.js";
export { jacobian } from "../language/jacobian.js";
export { math } from "../language/math.js";
export type { Matrix, Scalar } from "../language/matrix.js";
export { checkInputs } from "./check-inputs.js";
export { compile, compileBatch } from "./compile.js";
