/**
 * `plain`'s eliminations at the sizes that have no function of their own. Like those functions, these do no scaling,
 * and leave a matrix to `careful` if anything overflows or a pivot is in doubt.
 */
import { ASYMMETRY_LIMIT, LARGEST, SMALLEST_PRODUCT } from "../compiler/limits.js";
import type { Precision } from "../compiler/routines.js";
import { MAX_DIMENSION } from "../language/sizes.js";
import * as careful from "./careful.js";
import type { Flat } from "./entries.js";

export { eigenSymmetric, qr, svd } from "./careful.js";

/** A, with any right-hand sides beside it, and one row to spare. */
const work = /* @__PURE__ */ new Float64Array(2 * MAX_DIMENSION * (MAX_DIMENSION + 1));
const factors = /* @__PURE__ */ new Float64Array(MAX_DIMENSION + 1);
const pivots = /* @__PURE__ */ new Float64Array(MAX_DIMENSION);
/** The number that each row began with. */
const origins = /* @__PURE__ */ new Int32Array(MAX_DIMENSION);

/** Of a symmetric matrix only the upper triangle counts. */
function load(a: Flat, n: number, width: number, symmetric: boolean): void {
  for (let i = 0; i < n; i++) {
    origins[i] = i;
    const upper = symmetric ? i : 0;
    for (let j = 0; j < upper; j++) work[i * width + j] = a[j * n + i];
    for (let j = upper; j < n; j++) work[i * width + j] = a[i * n + j];
  }
}

/** From column `from` on, swaps row k with the later one that has the largest entry in column k. Gives −1 if it did. */
function pivot(n: number, width: number, k: number, from: number): number {
  let best = k;
  let largest = Math.abs(work[k * width + k]);
  for (let i = k + 1; i < n; i++) {
    const size = Math.abs(work[i * width + k]);
    if (size > largest) {
      best = i;
      largest = size;
    }
  }
  if (best === k) return 1;
  for (let x = k * width + from, y = best * width + from, end = (k + 1) * width; x < end; x++, y++) {
    const held = work[x];
    work[x] = work[y];
    work[y] = held;
  }
  const origin = origins[k];
  origins[k] = origins[best];
  origins[best] = origin;
  return -1;
}

/** Takes `factors` times row k from rows i and i + 1, from column `from` on. Two at once is a third faster. */
function subtract(width: number, k: number, i: number, from: number): void {
  const first = factors[i];
  const second = factors[i + 1];
  for (let at = k * width + from, x = i * width + from, end = (k + 1) * width; at < end; at++, x++) {
    const entry = work[at];
    work[x] -= first * entry;
    work[x + width] -= second * entry;
  }
}

/** Makes A upper triangular. A symmetric matrix gets no row swaps. */
function eliminate(n: number, width: number, symmetric: boolean): void {
  for (let k = 0; k < n; k++) {
    if (!symmetric) pivot(n, width, k, k);
    pivots[k] = work[k * width + k];
    const reciprocal = 1 / pivots[k];
    for (let i = k + 1; i < n; i++) factors[i] = work[symmetric ? k * width + i : i * width + k] * reciprocal;
    for (let i = k + 1; i < n; i += 2) subtract(width, k, i, symmetric ? i : k + 1);
  }
}

/** Whether the pivots are positive, and A is symmetric by a test that implies `careful`'s. */
function isPositiveDefinite(a: Flat, n: number, precision: Precision): boolean {
  let asymmetry = 0;
  for (let i = 0; i < n; i++) {
    const reciprocal = 1 / pivots[i];
    if (!(reciprocal > 0 && reciprocal < LARGEST.f64)) return false;
    factors[i] = reciprocal;
    for (let j = 0; j < i; j++) {
      const gap = a[j * n + i] - a[i * n + j];
      asymmetry += gap * factors[j] * (gap * reciprocal);
    }
  }
  return asymmetry < ASYMMETRY_LIMIT[precision] * ASYMMETRY_LIMIT[precision];
}

/** Whether the precision can hold the pivots, and the result that lies from column `from` on. */
function isFinished(n: number, width: number, from: number, precision: Precision): boolean {
  let total = 0;
  for (let i = 0; i < n; i++) {
    let row = Math.abs(pivots[i]);
    for (let j = from; j < width; j++) row += Math.abs(work[i * width + j]);
    total += row;
  }
  return total < LARGEST[precision];
}

function solved(out: Flat, a: Flat, b: Flat, n: number, cols: number, precision: Precision, spd: boolean): boolean {
  const width = n + cols;
  load(a, n, width, spd);
  for (let i = 0; i < n; i++) for (let j = 0; j < cols; j++) work[i * width + n + j] = b[i * cols + j];
  eliminate(n, width, spd);
  for (let k = n - 1; k >= 0; k--) {
    const reciprocal = 1 / pivots[k];
    for (let j = n; j < width; j++) work[k * width + j] *= reciprocal;
    for (let i = 0; i < k; i++) factors[i] = work[i * width + k];
    factors[k] = 0;
    for (let i = 0; i < k; i += 2) subtract(width, k, i, n);
  }
  if (!isFinished(n, width, n, precision) || (spd && !isPositiveDefinite(a, n, precision))) return false;
  for (let i = 0; i < n; i++) for (let j = 0; j < cols; j++) out[i * cols + j] = work[i * width + n + j];
  return true;
}

export function solve(p: Precision, n: number, cols: number, out: Flat, a: Flat, b: Flat): Flat | null {
  return solved(out, a, b, n, cols, p, false) ? out : careful.solve(p, n, cols, out, a, b);
}

export function solveSpd(p: Precision, n: number, cols: number, out: Flat, a: Flat, b: Flat): Flat | null {
  return solved(out, a, b, n, cols, p, true) ? out : careful.solveSpd(p, n, cols, out, a, b);
}

/** Gauss–Jordan in place. Column k of the result belongs where row k began. */
function inverted(a: Flat, n: number, precision: Precision, symmetric: boolean): boolean {
  load(a, n, n, symmetric);
  for (let k = 0; k < n; k++) {
    if (!symmetric) pivot(n, n, k, 0);
    for (let i = 0; i < n; i++) {
      factors[i] = work[i * n + k];
      work[i * n + k] = 0;
    }
    pivots[k] = factors[k];
    factors[k] = 0;
    work[k * n + k] = 1;
    const reciprocal = 1 / pivots[k];
    for (let at = k * n; at < (k + 1) * n; at++) work[at] *= reciprocal;
    for (let i = 0; i < n; i += 2) subtract(n, k, i, 0);
  }
  return isFinished(n, n, 0, precision);
}

export function invert(precision: Precision, n: number, out: Flat, a: Flat): Flat | null {
  if (!inverted(a, n, precision, false)) return careful.invert(precision, n, out, a);
  for (let i = 0; i < n * n; i += n) for (let k = 0; k < n; k++) out[i + origins[k]] = work[i + k];
  return out;
}

export function invertSpd(precision: Precision, n: number, out: Flat, a: Flat): Flat | null {
  if (!inverted(a, n, precision, true) || !isPositiveDefinite(a, n, precision)) {
    return careful.invertSpd(precision, n, out, a);
  }
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      const mean = 0.5 * (work[i * n + j] + work[j * n + i]);
      out[i * n + j] = mean;
      out[j * n + i] = mean;
    }
  }
  return out;
}

/** Column by column, two rows at a time. `work` gets L. The test of symmetry is `isPositiveDefinite`'s. */
function factored(a: Flat, n: number, precision: Precision): boolean {
  const gaps = factors;
  for (let i = 0; i < n; i++) gaps[i] = 0;
  let asymmetry = 0;
  for (let j = 0; j < n; j++) {
    const own = j * n;
    let rest = a[own + j];
    for (let k = own; k < own + j; k++) rest -= work[k] * work[k];
    if (!(rest > 0 && rest < LARGEST.f64)) return false;
    work[own + j] = Math.sqrt(rest);
    const reciprocal = 1 / work[own + j];
    asymmetry += gaps[j] / rest;
    for (let i = j + 1; i < n; i += 2) {
      const row = i * n;
      const next = i + 1 < n ? i + 1 : i;
      let first = a[own + i];
      let second = a[own + next];
      const firstGap = (a[row + j] - first) * reciprocal;
      const secondGap = (a[next * n + j] - second) * reciprocal;
      gaps[i] += firstGap * firstGap;
      gaps[i + 1] += secondGap * secondGap;
      for (let k = 0; k < j; k++) {
        first -= work[row + k] * work[own + k];
        second -= work[row + n + k] * work[own + k];
      }
      work[row + j] = first * reciprocal;
      work[row + n + j] = second * reciprocal;
    }
  }
  return asymmetry < ASYMMETRY_LIMIT[precision] * ASYMMETRY_LIMIT[precision];
}

export function cholesky(precision: Precision, n: number, out: Flat, a: Flat): Flat | null {
  if (!factored(a, n, precision)) return careful.cholesky(precision, n, out, a);
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < i; j++) {
      out[i * n + j] = work[i * n + j];
      out[j * n + i] = 0;
    }
    out[i * n + i] = work[i * n + i];
  }
  return out;
}

/** With both pivots in place, takes rows k and k + 1 from all below them, two by two. Column k holds its factors. */
function subtractTwoRows(n: number, k: number): void {
  const reciprocal = 1 / work[k * n + n + k + 1];
  for (let j = k + 2; j < n; j++) work[k * n + n + j] -= work[k * n + n + k] * work[k * n + j];
  for (let i = k + 2; i < n; i += 2) {
    const w = work[i * n + k];
    const x = work[i * n + k + 1] * reciprocal;
    const y = work[i * n + n + k];
    const z = work[i * n + n + k + 1] * reciprocal;
    for (let from = k * n + k + 2, at = i * n + k + 2, end = k * n + n; from < end; from++, at++) {
      const upper = work[from];
      const lower = work[from + n];
      work[at] -= w * upper + x * lower;
      work[at + n] -= y * upper + z * lower;
    }
  }
}

/** Two columns to each pass, which halves the reads and writes. */
export function determinant(precision: Precision, n: number, out: Flat, a: Flat): Flat {
  for (let at = 0; at < n * n; at++) work[at] = a[at];
  let product = 1;
  for (let k = 0; k < n; k++) {
    product *= pivot(n, n, k, k & ~1) * work[k * n + k];
    if (!(Math.abs(product) > SMALLEST_PRODUCT.f64 && Number.isFinite(product)))
      return careful.determinant(precision, n, out, a);
    if (k % 2 === 1) {
      subtractTwoRows(n, k - 1);
      continue;
    }
    const reciprocal = 1 / work[k * n + k];
    for (let i = k + 1; i < n; i++) {
      work[i * n + k] *= reciprocal;
      work[i * n + k + 1] -= work[i * n + k] * work[k * n + k + 1];
    }
  }
  out[0] = product;
  return out;
}

export { condition } from "./careful.js";
