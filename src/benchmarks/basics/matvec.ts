import { general } from "../../language/inputs.js";
import { type Operation, oneStepAllowance } from "../operation.js";

export const matvec: Operation = {
  name: "matvec",
  suite: "basics",
  shapes: ["4x4", "6x6", "8x8"],
  summary: "A·x",
  formula: (rows, cols) => ({
    inputs: { a: general(rows, cols), x: general(cols, 1) },
    compute: ({ a, x }) => ({ product: a.multiply(x) }),
  }),
  allowance: oneStepAllowance,
};
