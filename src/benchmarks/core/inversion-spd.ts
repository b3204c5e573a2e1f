import type { Operation } from "../operation.js";
import { between, correlationMatrix, inUnits } from "../random.js";
import { inverseAllowance } from "./inversion.js";

export const inversionSpd: Operation = {
  name: "inversion-spd",
  suite: "core",
  shapes: ["4x4", "6x6", "8x8"],
  formula: "A⁻¹ for a symmetric positive-definite A",
  draw(random, n) {
    const deviations = Array.from({ length: n }, () => between(random, 0.5, 1));
    return [inUnits(correlationMatrix(random, n, n / 16), deviations)];
  },
  compute: (call, [a]) => [call("invertSpd", a)],
  allowance: inverseAllowance,
};
