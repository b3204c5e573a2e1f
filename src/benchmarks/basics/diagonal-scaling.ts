import { general } from "../../language/inputs.js";
import { type Operation, oneStepAllowance } from "../operation.js";

export const diagonalScaling: Operation = {
  name: "diagonal-scaling",
  suite: "basics",
  shapes: ["4x4", "6x6"],
  summary: "D·A·D, with D given as a vector",
  formula: (n) => ({
    inputs: { a: general(n, n), d: general(n, 1) },
    compute: ({ a, d }) => ({ scaled: a.multiplyElements(d.multiply(d.transpose())) }),
  }),
  allowance: oneStepAllowance,
};
