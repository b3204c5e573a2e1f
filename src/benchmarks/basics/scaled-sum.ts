import { general } from "../../language/inputs.js";
import { type Operation, oneStepAllowance } from "../operation.js";

/** Exact in both precisions, and no power of two. */
const ALPHA = 0.8125;

export const scaledSum: Operation = {
  name: "scaled-sum",
  suite: "basics",
  shapes: ["4x4", "8x8"],
  summary: "α·A + B",
  formula: (rows, cols) => ({
    inputs: { a: general(rows, cols), b: general(rows, cols) },
    compute: ({ a, b }) => ({ sum: a.scale(ALPHA).add(b) }),
  }),
  allowance: oneStepAllowance,
};
