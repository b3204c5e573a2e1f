import { general } from "../../language/inputs.js";
import { type Operation, oneStepAllowance } from "../operation.js";

export const freeToBound: Operation = {
  name: "free-to-bound",
  suite: "core",
  shapes: ["6x8"],
  summary: "(6×6)(6×8), as the Fast5x5 study defines it",
  formula: (rows, cols) => ({
    inputs: { a: general(rows, rows), b: general(rows, cols) },
    compute: ({ a, b }) => ({ product: a.multiply(b) }),
  }),
  allowance: oneStepAllowance,
};
