import { general } from "../../language/inputs.js";
import { type Operation, oneStepAllowance } from "../operation.js";

const POINTS = 32;

export const transformPoints: Operation = {
  name: "transform-points",
  suite: "basics",
  shapes: ["4x4"],
  summary: "a 4×4 transform applied to a block of 32 homogeneous points",
  formula: (n) => ({
    inputs: { points: general(POINTS, n), transform: general(n, n) },
    compute: ({ points, transform }) => ({ moved: points.multiply(transform.transpose()) }),
  }),
  allowance: oneStepAllowance,
};
