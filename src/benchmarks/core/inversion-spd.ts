import { positiveDefinite } from "../../language/inputs.js";
import type { Operation } from "../operation.js";
import { inverseAllowance } from "./inversion.js";

export const inversionSpd: Operation = {
  name: "inversion-spd",
  suite: "core",
  shapes: ["4x4", "6x6", "8x8"],
  takes: "any square",
  summary: "A⁻¹ for a symmetric positive-definite A",
  formula: (n) => ({
    inputs: { a: positiveDefinite(n) },
    compute: ({ a }) => ({ inverse: a.invertSpd() }),
  }),
  allowance: inverseAllowance,
};
