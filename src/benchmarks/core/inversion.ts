import { DOUBLE_DOUBLE } from "../double-double.js";
import { conditionNumber } from "../exact.js";
import { entryAt, type Matrix, matrixOf } from "../matrix.js";
import type { Allowance, Operation } from "../operation.js";
import { uniformMatrix } from "../random.js";

const MAX_CONDITION = 1e3;

const transposed = (a: Matrix): Matrix => matrixOf(a.cols, a.rows, (i, j) => entryAt(a, j, i));

/** The 2-norm condition number is at most the larger of the 1-norm and ∞-norm ones. */
function isWellConditioned(a: Matrix): boolean {
  const inverse = DOUBLE_DOUBLE.invert(DOUBLE_DOUBLE.of(a));
  if (inverse === null) return false;
  return Math.max(conditionNumber(a, inverse), conditionNumber(transposed(a), transposed(inverse))) <= MAX_CONDITION;
}

/** Twice the bound that the kernel is held to, so that no sound method is called wrong. */
export function inverseAllowance([a]: Matrix[], [inverse]: Matrix[]): Allowance {
  return { epsilons: 16 * a.rows * conditionNumber(a, inverse) };
}

export const inversion: Operation = {
  name: "inversion",
  suite: "core",
  shapes: ["4x4", "6x6", "8x8"],
  formula: "A⁻¹ for a general A",
  draw(random, rows, cols, index) {
    for (;;) {
      const a = uniformMatrix(random, rows, cols);
      // Every fourth matrix starts with a zero, which elimination cannot get past without a row swap.
      if (index % 4 === 3) a.values[0] = 0;
      if (isWellConditioned(a)) return [a];
    }
  },
  compute: (call, [a]) => [call("invert", a)],
  allowance: inverseAllowance,
};
