import { general } from "../../language/inputs.js";
import { type Operation, oneStepAllowance } from "../operation.js";

export const add: Operation = {
  name: "add",
  suite: "basics",
  shapes: ["4x4", "6x6"],
  summary: "A + B",
  formula: (rows, cols) => ({
    inputs: { a: general(rows, cols), b: general(rows, cols) },
    compute: ({ a, b }) => ({ sum: a.add(b) }),
  }),
  allowance: oneStepAllowance,
};
