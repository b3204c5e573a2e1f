/**
 * Elimination in loops, on a copy scaled by powers of two so that no step overflows or underflows. It has the
 * last word on each matrix that quicker code is unsure of. Each export takes a routine's precision, dims and arrays.
 */

import { ASYMMETRY_LIMIT } from "../compiler/limits.js";
import type { Precision } from "../compiler/routines.js";
import { MAX_DIMENSION } from "../language/sizes.js";
import type { Flat } from "./entries.js";
import { area, swapLines } from "./scratch.js";

export { eigenSymmetric, qr, svd } from "./careful-decompositions.js";

const left = /* @__PURE__ */ area();
const right = /* @__PURE__ */ area();
const spare = /* @__PURE__ */ area();
const rowExponents = /* @__PURE__ */ new Int32Array(MAX_DIMENSION);
const colExponents = /* @__PURE__ */ new Int32Array(MAX_DIMENSION);
const sideExponents = /* @__PURE__ */ new Int32Array(MAX_DIMENSION);

const STEP = 1000;
const powersOfTwo = /* @__PURE__ */ (() => {
  const powers = new Float64Array(2 * STEP + 1).fill(1);
  for (let e = 1; e <= STEP; e++) {
    powers[STEP + e] = powers[STEP + e - 1] * 2;
    powers[STEP - e] = powers[STEP - e + 1] / 2;
  }
  return powers;
})();

/** Multiplies an entry by 2^exponent, which may itself lie beyond f64's range. */
function shift(entries: Float64Array, index: number, exponent: number): void {
  for (let rest = exponent; rest !== 0; ) {
    const step = Math.max(-STEP, Math.min(STEP, rest));
    entries[index] *= powersOfTwo[STEP + step];
    rest -= step;
  }
}

/** The exponent given to zero: below any other, whatever scaling is added to it. */
const NO_EXPONENT = -100_000;

const bits = /* @__PURE__ */ new DataView(/* @__PURE__ */ new ArrayBuffer(8));

function exponentAt(entries: Float64Array, index: number): number {
  bits.setFloat64(0, entries[index]);
  const biased = (bits.getUint16(0) >> 4) & 0x7ff;
  if (biased > 0) return biased - 1023;
  return entries[index] === 0 ? NO_EXPONENT : Math.floor(Math.log2(Math.abs(entries[index]))) | 0;
}

/** Copies entries into a work area, and says whether all are finite. */
function take(into: Float64Array, from: Flat, count: number): boolean {
  let finite = true;
  for (let i = 0; i < count; i++) {
    into[i] = from[i];
    finite &&= Number.isFinite(into[i]);
  }
  return finite;
}

/** Copies `right` to `out` if the precision can hold all of it. */
function deliver(out: Flat, count: number, precision: Precision): Flat | null {
  for (let i = 0; i < count; i++) {
    if (!Number.isFinite(precision === "f32" ? Math.fround(right[i]) : right[i])) return null;
  }
  for (let i = 0; i < count; i++) out[i] = right[i];
  return out;
}

/** Divides each row by 2^rowExponents, then each column by the power of two that brings its largest entry near 1. */
function scaleColumns(entries: Float64Array, n: number, cols: number, exponents: Int32Array): void {
  for (let j = 0; j < cols; j++) {
    exponents[j] = NO_EXPONENT;
    for (let i = 0; i < n; i++) {
      if (entries[i * cols + j] === 0) continue;
      exponents[j] = Math.max(exponents[j], exponentAt(entries, i * cols + j) - rowExponents[i]);
    }
    for (let i = 0; i < n; i++) shift(entries, i * cols + j, -rowExponents[i] - exponents[j]);
  }
}

function equilibrate(n: number): void {
  for (let i = 0; i < n; i++) {
    rowExponents[i] = NO_EXPONENT;
    for (let j = 0; j < n; j++) rowExponents[i] = Math.max(rowExponents[i], exponentAt(left, i * n + j));
  }
  scaleColumns(left, n, n, colExponents);
}

/** Makes `left` upper triangular, doing the same to `right`. Gives the row swaps' sign, or 0 at a zero pivot. */
function eliminate(n: number, cols: number, pivoting: boolean): number {
  let sign = 1;
  for (let k = 0; k < n; k++) {
    let best = k;
    for (let i = k + 1; pivoting && i < n; i++) {
      if (Math.abs(left[i * n + k]) > Math.abs(left[best * n + k])) best = i;
    }
    if (left[best * n + k] === 0) return 0;
    if (best !== k) {
      swapLines(left, n, k, best);
      swapLines(right, cols, k, best);
      sign = -sign;
    }
    for (let i = k + 1; i < n; i++) {
      const factor = left[i * n + k] / left[k * n + k];
      for (let j = k + 1; j < n; j++) left[i * n + j] -= factor * left[k * n + j];
      for (let j = 0; j < cols; j++) right[i * cols + j] -= factor * right[k * cols + j];
    }
  }
  return sign;
}

/** Back substitution into `right`, undoing the scaling of the unknowns and of the right-hand sides. */
function substitute(n: number, cols: number): void {
  for (let j = 0; j < cols; j++) {
    for (let i = n - 1; i >= 0; i--) {
      let rest = right[i * cols + j];
      for (let k = i + 1; k < n; k++) rest -= left[i * n + k] * right[k * cols + j];
      right[i * cols + j] = rest / left[i * n + i];
    }
    for (let i = 0; i < n; i++) shift(right, i * cols + j, sideExponents[j] - colExponents[i]);
  }
}

function setIdentity(n: number): void {
  for (let i = 0; i < n * n; i++) right[i] = i % (n + 1) === 0 ? 1 : 0;
}

function solveInPlace(n: number, cols: number): boolean {
  equilibrate(n);
  scaleColumns(right, n, cols, sideExponents);
  if (eliminate(n, cols, true) === 0) return false;
  substitute(n, cols);
  return true;
}

export function solve(p: Precision, n: number, cols: number, out: Flat, a: Flat, b: Flat): Flat | null {
  return take(left, a, n * n) && take(right, b, n * cols) && solveInPlace(n, cols) ? deliver(out, n * cols, p) : null;
}

export function invert(precision: Precision, n: number, out: Flat, a: Flat): Flat | null {
  setIdentity(n);
  return take(left, a, n * n) && solveInPlace(n, n) ? deliver(out, n * n, precision) : null;
}

/**
 * Eliminates without row swaps, in units that bring the diagonal near 1. On a symmetric matrix that leaves D·Lᵀ, and D
 * is positive exactly when the matrix is. Says whether it is.
 */
function eliminateSpd(a: Flat, n: number, cols: number, precision: Precision): boolean {
  if (!take(left, a, n * n)) return false;
  for (let i = 0; i < n; i++) {
    if (left[i * n + i] <= 0) return false;
    colExponents[i] = exponentAt(left, i * n + i) >> 1;
    rowExponents[i] = colExponents[i];
  }
  for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) shift(left, i * n + j, -rowExponents[i] - colExponents[j]);
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < i; j++) {
      const allowed = ASYMMETRY_LIMIT[precision] * Math.sqrt(left[i * n + i] * left[j * n + j]);
      if (!(Math.abs(left[i * n + j] - left[j * n + i]) <= allowed)) return false;
      left[i * n + j] = left[j * n + i];
    }
  }
  scaleColumns(right, n, cols, sideExponents);
  if (eliminate(n, cols, false) === 0) return false;
  for (let i = 0; i < n; i++) if (!(left[i * n + i] > 0)) return false;
  return true;
}

export function solveSpd(precision: Precision, n: number, cols: number, out: Flat, a: Flat, b: Flat): Flat | null {
  if (!take(right, b, n * cols) || !eliminateSpd(a, n, cols, precision)) return null;
  substitute(n, cols);
  return deliver(out, n * cols, precision);
}

export function invertSpd(precision: Precision, n: number, out: Flat, a: Flat): Flat | null {
  setIdentity(n);
  if (!eliminateSpd(a, n, n, precision)) return null;
  substitute(n, n);
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < i; j++) {
      right[i * n + j] = 0.5 * right[i * n + j] + 0.5 * right[j * n + i];
      right[j * n + i] = right[i * n + j];
    }
  }
  return deliver(out, n * n, precision);
}

export function cholesky(precision: Precision, n: number, out: Flat, a: Flat): Flat | null {
  if (!eliminateSpd(a, n, 0, precision)) return null;
  for (let j = 0; j < n; j++) {
    const root = Math.sqrt(left[j * n + j]);
    for (let i = 0; i < n; i++) {
      right[i * n + j] = i < j ? 0 : i === j ? root : left[j * n + i] / root;
      shift(right, i * n + j, rowExponents[i]);
    }
  }
  return deliver(out, n * n, precision);
}

export function determinant(_precision: Precision, n: number, out: Flat, a: Flat): Flat {
  if (!take(left, a, n * n)) return out.fill(Number.NaN, 0, 1);
  equilibrate(n);
  spare[0] = eliminate(n, 0, true);
  if (spare[0] === 0) return out.fill(0, 0, 1);
  let exponent = 0;
  for (let i = 0; i < n; i++) {
    const own = exponentAt(left, i * n + i);
    shift(left, i * n + i, -own);
    spare[0] *= left[i * n + i];
    exponent += own + rowExponents[i] + colExponents[i];
  }
  shift(spare, 0, exponent);
  return out.fill(spare[0], 0, 1);
}

function columnSumNorm(entries: Float64Array, n: number): number {
  let norm = 0;
  for (let j = 0; j < n; j++) {
    let sum = 0;
    for (let i = 0; i < n; i++) sum += Math.abs(entries[i * n + j]);
    norm = Math.max(norm, sum);
  }
  return norm;
}

/** ‖A‖₁·‖A⁻¹‖₁, on a multiple of A whose largest entry is near 1. */
export function condition(_precision: Precision, n: number, out: Flat, a: Flat): Flat {
  if (!take(spare, a, n * n)) return out.fill(Number.NaN, 0, 1);
  let exponent = NO_EXPONENT;
  for (let i = 0; i < n * n; i++) exponent = Math.max(exponent, exponentAt(spare, i));
  for (let i = 0; i < n * n; i++) shift(spare, i, -exponent);
  const norm = columnSumNorm(spare, n);
  out[0] = invert("f64", n, spare, spare) === null ? Number.POSITIVE_INFINITY : norm * columnSumNorm(spare, n);
  return out;
}
