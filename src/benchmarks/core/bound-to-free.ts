import { general } from "../../language/inputs.js";
import { type Operation, oneStepAllowance } from "../operation.js";

export const boundToFree: Operation = {
  name: "bound-to-free",
  suite: "core",
  shapes: ["6x8"],
  summary: "(6×8)(8×8), as the Fast5x5 study defines it",
  formula: (rows, cols) => ({
    inputs: { a: general(rows, cols), b: general(cols, cols) },
    compute: ({ a, b }) => ({ product: a.multiply(b) }),
  }),
  allowance: oneStepAllowance,
};
