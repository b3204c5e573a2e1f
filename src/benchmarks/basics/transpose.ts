import { general } from "../../language/inputs.js";
import { type Operation, oneStepAllowance } from "../operation.js";

export const transpose: Operation = {
  name: "transpose",
  suite: "basics",
  shapes: ["4x4", "6x8"],
  summary: "Aᵀ",
  formula: (rows, cols) => ({
    inputs: { a: general(rows, cols) },
    compute: ({ a }) => ({ transposed: a.transpose() }),
  }),
  allowance: oneStepAllowance,
};
