import { general, symmetric } from "../language/inputs.js";
import type { NumberGrid } from "../reference/matrix.js";
import type { Allowance, Operation } from "./operation.js";

/** Twice the bound that the kernel is held to. The first two of what is judged are in A's units, and the others in none. */
function allowanceFor([a]: NumberGrid[], expected: NumberGrid[], factor = 1): Allowance {
  return {
    epsilons: 32 * a.rows * factor,
    scales: expected.map(({ values }, at) => values.map(() => (at < 2 ? Math.hypot(...a.values) : 1))),
  };
}

const COMMON = { suite: "decompositions", shapes: ["3x3", "4x4", "6x6", "8x8"], allowance: allowanceFor };

export const DECOMPOSITIONS: Operation[] = [
  {
    ...COMMON,
    name: "eigen-symmetric",
    summary: "a symmetric matrix's eigenvalues and eigenvectors",
    formula: (n) => ({ inputs: { a: symmetric(n) }, compute: ({ a }) => a.eigenSymmetric() }),
    // A sound solver for general matrices keeps the vectors of close values only so far apart.
    allowance(inputs, expected) {
      const { values } = expected[1];
      const gap = Math.min(...values.slice(1).map((value, at) => value - values[at]));
      return allowanceFor(inputs, expected, Math.hypot(...values) / gap);
    },
  },
  {
    ...COMMON,
    name: "svd",
    summary: "A = U·diag(s)·Vᵀ",
    formula: (m, n) => ({ inputs: { a: general(m, n) }, compute: ({ a }) => a.svd() }),
  },
  {
    ...COMMON,
    name: "qr",
    summary: "A = Q·R",
    formula: (m, n) => ({ inputs: { a: general(m, n) }, compute: ({ a }) => a.qr() }),
  },
];
