import { general, symmetric } from "../language/inputs.js";
import type { Allowance, Operation } from "./operation.js";

const COMMON = {
  suite: "decompositions",
  shapes: ["3x3", "4x4", "6x6", "8x8"],
  /** Twice the bound that the kernel is held to. The first two of what is judged are in A's units, and the others in none. */
  allowance: ([a], expected): Allowance => ({
    epsilons: 32 * a.rows,
    scales: expected.map(({ values }, at) => values.map(() => (at < 2 ? Math.hypot(...a.values) : 1))),
  }),
} satisfies Partial<Operation>;

export const DECOMPOSITIONS: Operation[] = [
  {
    ...COMMON,
    name: "eigen-symmetric",
    summary: "a symmetric matrix's eigenvalues and eigenvectors",
    formula: (n) => ({ inputs: { a: symmetric(n) }, compute: ({ a }) => a.eigenSymmetric() }),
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
