/** The three kinds of code that a routine becomes. Their limits were found by measuring. */
import { lanesOf, type Precision } from "./routines.js";

export interface Budget {
  /** How many values of a product's right factor to hold at once. */
  held: number;
  /** The most terms of a product's sums to add in one pass; shallower panels can be wider. */
  depth: number;
  /** The most multiplications in a product that is written without a loop. */
  unrolled: number;
  /** The same for a routine that is one product. In a loop, JavaScript's 4×4 is short enough for V8 to inline. */
  unrolledAlone: number;
  /** The most multiplications in the first product of A·B·Aᵀ for its result to stay in registers. */
  fused: number;
  /** The largest matrix whose elimination is written without loops. */
  eliminated: number;
}

/** How a formula's steps are fused. */
export interface Fusion {
  /** How many terms any step may be unfolded into. */
  unfolded: number;
  /** The share of a dense step's arithmetic that takes as long unfolded as all of it does in the kernel's loops. */
  sparseShare: number;
  /** A term with at most this many uses is computed at the first of them, and one with more along with its own step. */
  putOff: number;
  /** How many values to hold by name. */
  registers: number;
  /** The most instructions in one function. V8 optimises no JavaScript of over 61,440 bytecodes, and long WebAssembly badly. */
  longestPart: number;
  /** The most cycles that a chain of arithmetic may take in one function, so that other groups can go on meanwhile. */
  longestWait: number;
  /** Whether a choice can skip its other side, where a vector must blend both. */
  branches?: boolean;
}

export interface Target {
  /** What a value is: one entry, 128 bits of one matrix's row, or the same entry of several matrices. */
  kind: "javascript" | "rows" | "lanes";
  /** How many neighbouring entries of one matrix a value holds. */
  width: number;
  budget: Budget;
  fusion: Fusion;
}

const ANY = Number.POSITIVE_INFINITY;

/** Each typed-array read costs a bounds check, so holding a whole operand beats reading it again. */
export const JAVASCRIPT: Target = {
  kind: "javascript",
  width: 1,
  budget: { held: ANY, depth: ANY, unrolled: 64, unrolledAlone: 48, fused: 27, eliminated: ANY },
  fusion: {
    unfolded: 600,
    sparseShare: 0.4,
    putOff: ANY,
    registers: ANY,
    longestPart: 2500,
    longestWait: ANY,
    branches: true,
  },
};

export function rowTarget(precision: Precision): Target {
  return {
    kind: "rows",
    width: lanesOf(precision),
    budget: { held: 12, depth: 4, unrolled: 128, unrolledAlone: 128, fused: 16, eliminated: 8 },
    fusion: { unfolded: 60, sparseShare: 0.2, putOff: 2, registers: 13, longestPart: 2500, longestWait: ANY },
  };
}

/** Unrolled, a large inverse outgrows the processor's instruction cache. */
export const LANES: Target = {
  kind: "lanes",
  width: 1,
  budget: { held: 9, depth: 4, unrolled: 216, unrolledAlone: 216, fused: 8, eliminated: 4 },
  fusion: { unfolded: 600, sparseShare: 0.3, putOff: 2, registers: 13, longestPart: 2500, longestWait: 40 },
};
