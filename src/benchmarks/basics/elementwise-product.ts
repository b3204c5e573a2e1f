import { general } from "../../language/inputs.js";
import { type Operation, oneStepAllowance } from "../operation.js";

export const elementwiseProduct: Operation = {
  name: "elementwise-product",
  suite: "basics",
  shapes: ["4x4", "8x8"],
  summary: "A∘B, entry by entry",
  formula: (rows, cols) => ({
    inputs: { a: general(rows, cols), b: general(rows, cols) },
    compute: ({ a, b }) => ({ product: a.multiplyElements(b) }),
  }),
  allowance: oneStepAllowance,
};
