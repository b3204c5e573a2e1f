import { general } from "../../language/inputs.js";
import { type Operation, oneStepAllowance } from "../operation.js";

export const gemm: Operation = {
  name: "gemm",
  suite: "core",
  shapes: ["4x4", "6x6", "6x8", "8x8"],
  takes: "any size",
  summary: "A·B; 6x8 is (6×8)(8×6)",
  formula: (rows, cols) => ({
    inputs: { a: general(rows, cols), b: general(cols, rows) },
    compute: ({ a, b }) => ({ product: a.multiply(b) }),
  }),
  allowance: oneStepAllowance,
};
