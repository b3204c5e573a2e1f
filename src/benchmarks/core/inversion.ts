import { eliminate, transposed } from "../../language/algebra.js";
import { general } from "../../language/inputs.js";
import { conditionNumber } from "../../reference/exact.js";
import type { NumberGrid } from "../../reference/matrix.js";
import { F64 } from "../../reference/noise.js";
import type { Allowance, Operation } from "../operation.js";
import { uniformMatrix } from "../random.js";

const MAX_CONDITION = 1e3;

/** The 2-norm condition number is at most the larger of the 1-norm and ∞-norm ones. */
function isWellConditioned(a: NumberGrid): boolean {
  const { inverse } = eliminate(F64, a);
  if (inverse === undefined) return false;
  return Math.max(conditionNumber(a, inverse), conditionNumber(transposed(a), transposed(inverse))) <= MAX_CONDITION;
}

/** Twice the bound that the kernel is held to, so that no sound method is called wrong. */
export function inverseAllowance([a]: NumberGrid[], [inverse]: NumberGrid[]): Allowance {
  return { epsilons: 16 * a.rows * conditionNumber(a, inverse) };
}

export const inversion: Operation = {
  name: "inversion",
  suite: "core",
  shapes: ["4x4", "6x6", "8x8"],
  takes: "any square",
  summary: "A⁻¹ for a general A",
  formula: (n) => ({
    inputs: { a: general(n, n) },
    compute: ({ a }) => ({ inverse: a.invert() }),
    draw(random, index) {
      for (;;) {
        const a = uniformMatrix(random, n, n);
        // Every fourth matrix starts with a zero, which elimination cannot get past without a row swap.
        if (index % 4 === 3 && n > 1) a.values[0] = 0;
        if (isWellConditioned(a)) return { a: a.values };
      }
    },
  }),
  allowance: inverseAllowance,
};
