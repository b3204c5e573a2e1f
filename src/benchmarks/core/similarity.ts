import { general } from "../../language/inputs.js";
import { type Operation, oneStepAllowance } from "../operation.js";

export const similarity: Operation = {
  name: "similarity",
  suite: "core",
  shapes: ["4x4", "6x6", "6x8", "8x8"],
  takes: "any size",
  summary: "A·B·Aᵀ for a general B; 6x8 is (6×8)(8×8)(8×6)",
  formula: (rows, cols) => ({
    inputs: { a: general(rows, cols), b: general(cols, cols) },
    compute: ({ a, b }) => ({ product: a.similarity(b) }),
  }),
  allowance: oneStepAllowance,
};
