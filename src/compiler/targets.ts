/** The kinds of code that a routine becomes. Their limits were found by measuring. */
import { lanesOf, type Precision, WASM_VECTOR_BYTES } from "./routines.js";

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

/** What a kind of code has. An algorithm asks these questions, and never which target it is written for. */
export interface Target {
  /** The size of a vector, or 0 if a value is one number. */
  vectorBytes: number;
  /** How many neighbouring entries of one matrix a value holds. */
  width: number;
  /** Whether a value holds the same entry of several matrices, one in each lane. */
  isBatch: boolean;
  /** It may compute in f64 whatever its arrays hold. */
  computesIn: "f64" | "its precision";
  /** Whether it has a product and sum with one rounding. */
  hasMultiplyAdd: boolean;
  /** Whether an entry in memory fills every lane at the cost of an ordinary load. */
  broadcastsFreely: boolean;
  /** Whether it has `pick`, as one instruction. */
  picksLanes?: boolean;
  /** Whether a routine may write `out` and then turn out to be unsure. */
  storesEarly?: boolean;
  /** Whether it may load a whole vector where a matrix ends within it. */
  readsPastEnds: boolean;
  /** Whether it can work on the bits of a value. */
  hasBitwise: boolean;
  /** Whether it can call a sine or a logarithm. Without that, they are written out. */
  hasMathLibrary: boolean;
  /** Whether it can do a step again in the careful loops. Without that, it gives the item up. */
  hasCarefulLoops: boolean;
  /** Whether each read of an array costs a test of its index. */
  checksBounds: boolean;
  /** Whether a value that waits must be stored: never, only so that it is computed in its turn, or to free its register too. */
  parks: "never" | "for order" | "for room";
  budget: Budget;
  fusion: Fusion;
}

const ANY = Number.POSITIVE_INFINITY;

/** Each typed-array read costs a bounds check, so holding a whole operand beats reading it again. */
export const JAVASCRIPT: Target = {
  vectorBytes: 0,
  width: 1,
  isBatch: false,
  computesIn: "f64",
  hasMultiplyAdd: false,
  broadcastsFreely: false,
  readsPastEnds: false,
  hasBitwise: false,
  hasMathLibrary: true,
  hasCarefulLoops: true,
  checksBounds: true,
  parks: "never",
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

const WEBASSEMBLY = {
  vectorBytes: WASM_VECTOR_BYTES,
  computesIn: "its precision",
  hasMultiplyAdd: false,
  broadcastsFreely: false,
  readsPastEnds: true,
  hasBitwise: true,
  hasMathLibrary: false,
  hasCarefulLoops: false,
  checksBounds: false,
} as const;

/** A value is a piece of one matrix's row. */
export function rowTarget(precision: Precision): Target {
  return {
    ...WEBASSEMBLY,
    width: lanesOf(precision),
    isBatch: false,
    parks: "for order",
    budget: { held: 12, depth: 4, unrolled: 128, unrolledAlone: 128, fused: 16, eliminated: 8 },
    fusion: { unfolded: 60, sparseShare: 0.2, putOff: 2, registers: 13, longestPart: 2500, longestWait: ANY },
  };
}

/** Unrolled, a large inverse outgrows the processor's instruction cache. */
export const LANES: Target = {
  ...WEBASSEMBLY,
  width: 1,
  isBatch: true,
  parks: "for room",
  budget: { held: 9, depth: 4, unrolled: 216, unrolledAlone: 216, fused: 8, eliminated: 4 },
  fusion: { unfolded: 600, sparseShare: 0.3, putOff: 2, registers: 13, longestPart: 2500, longestWait: 40 },
};

/** Standard C, in f64 and with JavaScript's own eliminations. It has the last word, so it is kept short and not fast. */
export const C_PLAIN: Target = {
  ...JAVASCRIPT,
  checksBounds: false,
  parks: "for room",
  budget: { held: 9, depth: 4, unrolled: 27, unrolledAlone: 27, fused: 8, eliminated: 3 },
  fusion: { ...JAVASCRIPT.fusion, unfolded: 60, longestPart: 1000 },
};

/** The C compiler allocates the registers. The limits are those of AVX-512, which has 32. */
const C_VECTORS = {
  computesIn: "its precision",
  hasMultiplyAdd: true,
  broadcastsFreely: true,
  readsPastEnds: false,
  hasBitwise: true,
  hasMathLibrary: false,
  hasCarefulLoops: false,
  checksBounds: false,
  fusion: { unfolded: 60, sparseShare: 0.2, putOff: 2, registers: ANY, longestPart: 2500, longestWait: ANY },
} as const;

/** One item in C: single numbers, between calls to routines on rows. */
export const C_NUMBERS: Target = {
  ...C_PLAIN,
  ...C_VECTORS,
  hasBitwise: false,
  hasMathLibrary: true,
  fusion: { ...C_VECTORS.fusion, unfolded: 120, branches: true },
};

export function cRowTarget(precision: Precision, vectorBytes: number): Target {
  return {
    ...C_VECTORS,
    vectorBytes,
    width: lanesOf(precision, vectorBytes),
    picksLanes: lanesOf(precision, vectorBytes) >= 8,
    isBatch: false,
    parks: "for order",
    budget: { held: 12, depth: 8, unrolled: 128, unrolledAlone: 128, fused: 16, eliminated: 8 },
  };
}

/** Its trees are the same for every size of vector. */
export const C_LANES: Target = {
  ...C_VECTORS,
  vectorBytes: 64,
  storesEarly: true,
  width: 1,
  isBatch: true,
  parks: "for room",
  budget: { held: 24, depth: 8, unrolled: 216, unrolledAlone: 216, fused: 8, eliminated: 8 },
  fusion: { ...C_VECTORS.fusion, unfolded: 600, sparseShare: 0.3 },
};
