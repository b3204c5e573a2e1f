/**
 * The decompositions in loops, for any size, scale and rank. Like the rest of `careful`, each takes a routine's precision,
 * dims and arrays, and writes its results one after another. With `bare` it leaves out the vectors.
 */
import type { Precision } from "../compiler/routines.js";
import { MAX_DIMENSION } from "../language/sizes.js";
import type { Flat } from "./entries.js";
import { area, swapLines } from "./scratch.js";

/** Each holds columns, one after another. */
const work = /* @__PURE__ */ area();
const turns = /* @__PURE__ */ area();
const basis = /* @__PURE__ */ area();
const values = /* @__PURE__ */ new Float64Array(MAX_DIMENSION);
/** For each mirror: what it leaves of its own column, and 2 over its squared length. */
const images = /* @__PURE__ */ new Float64Array(MAX_DIMENSION);
const weights = /* @__PURE__ */ new Float64Array(MAX_DIMENSION);
/** Two powers of two that undo the scaling, since one may be out of range. Then a rotation's cosine and sine. */
const held = /* @__PURE__ */ new Float64Array(4);

const MOST_SWEEPS = 60;
/** Beside a largest entry near 1, a sum of squares below this counts as 0. */
const NEGLIGIBLE = 1e-120;

/** Scales `work` so that its largest entry is near 1, and says whether all are finite. */
function normalise(count: number): boolean {
  let largest = 0;
  for (let at = 0; at < count; at++) largest = Math.max(largest, Math.abs(work[at]));
  if (!Number.isFinite(largest)) return false;
  const exponent = largest > 1e-9 && largest < 1e9 ? 0 : Math.round(Math.log2(largest || 1));
  held[0] = 2 ** (exponent >> 1);
  held[1] = 2 ** (exponent - (exponent >> 1));
  for (let at = 0; exponent !== 0 && at < count; at++) work[at] = work[at] / held[0] / held[1];
  return true;
}

/** Undoes that for some entries, and says whether the precision can hold them all. */
function restore(entries: Float64Array, start: number, count: number, precision: Precision): boolean {
  let isHeld = true;
  for (let at = start; at < start + count; at++) {
    entries[at] = entries[at] * held[0] * held[1];
    isHeld &&= Number.isFinite(precision === "f32" ? Math.fround(entries[at]) : entries[at]);
  }
  return isHeld;
}

function load(a: Flat, rows: number, cols: number): boolean {
  for (let i = 0; i < rows; i++) for (let j = 0; j < cols; j++) work[j * rows + i] = a[i * cols + j];
  return normalise(rows * cols);
}

function store(out: Flat, start: number, from: Float64Array, rows: number, cols: number): void {
  for (let i = 0; i < rows; i++) for (let j = 0; j < cols; j++) out[start + i * cols + j] = from[j * rows + i];
}

function setIdentity(to: Float64Array, rows: number, cols: number): void {
  to.fill(0, 0, rows * cols);
  for (let j = 0; j < cols; j++) to[j * rows + j] = 1;
}

function turnColumns(of: Float64Array, rows: number, p: number, q: number): void {
  const cosine = held[2];
  const sine = held[3];
  for (let i = 0; i < rows; i++) {
    const x = of[p * rows + i];
    const y = of[q * rows + i];
    of[p * rows + i] = cosine * x - sine * y;
    of[q * rows + i] = sine * x + cosine * y;
  }
}

/** Holds the smaller rotation that makes [[values[p], b], [b, values[q]]] diagonal, and does so. `b` is `held[3]`. */
function findRotation(p: number, q: number): void {
  const b = held[3];
  const gap = (values[q] - values[p]) / 2;
  const tangent = b / (gap + (gap < 0 ? -1 : 1) * Math.sqrt(gap * gap + b * b));
  held[2] = 1 / Math.sqrt(1 + tangent * tangent);
  held[3] = tangent * held[2];
  values[p] -= tangent * b;
  values[q] += tangent * b;
}

/** Sorts `values`, and with them the columns of `turns` and of `work`. */
function sort(n: number, direction: number, workRows: number): void {
  for (let j = 0; j < n; j++) {
    let best = j;
    for (let other = j + 1; other < n; other++) if (direction * (values[other] - values[best]) < 0) best = other;
    swapLines(values, 1, j, best);
    swapLines(turns, n, j, best);
    swapLines(work, workRows, j, best);
  }
}

/** Makes column `k` of `work`, from row `top` on, the mirror that would take it to that row. */
function makeMirror(rows: number, k: number, top: number): void {
  let square = 0;
  for (let i = top; i < rows; i++) square += work[k * rows + i] ** 2;
  const first = work[k * rows + top];
  images[k] = square < NEGLIGIBLE ? 0 : (first < 0 ? 1 : -1) * Math.sqrt(square);
  weights[k] = square < NEGLIGIBLE ? 0 : 1 / (square - first * images[k]);
  work[k * rows + top] -= images[k];
}

/** Reflects the columns of `of` from `first` on in that mirror. */
function reflect(of: Float64Array, rows: number, cols: number, k: number, top: number, first: number): void {
  for (let j = first; j < cols; j++) {
    let along = 0;
    for (let i = top; i < rows; i++) along += work[k * rows + i] * of[j * rows + i];
    along *= weights[k];
    for (let i = top; i < rows; i++) of[j * rows + i] -= along * work[k * rows + i];
  }
}

/** Householder's method on `work`. R's diagonal goes to `images`, signs and all, and Q times those signs to `basis`. */
function triangulate(rows: number, cols: number, bare: boolean): void {
  const steps = Math.min(rows, cols);
  for (let k = 0; k < steps; k++) {
    makeMirror(rows, k, k);
    reflect(work, rows, cols, k, k, k + 1);
  }
  if (bare) return;
  setIdentity(basis, rows, steps);
  for (let k = steps - 1; k >= 0; k--) {
    if (images[k] < 0) basis[k * rows + k] = -1;
    reflect(basis, rows, steps, k, k, k);
  }
}

export function qr(precision: Precision, m: number, n: number, out: Flat, a: Flat, bare?: unknown): Flat | null {
  if (!load(a, m, n)) return null;
  const k = Math.min(m, n);
  triangulate(m, n, bare === true);
  for (let j = 0; j < n; j++) {
    for (let i = 0; i < k; i++)
      turns[j * k + i] = j < i ? 0 : (images[i] < 0 ? -1 : 1) * (j === i ? images[i] : work[j * m + i]);
  }
  if (!restore(turns, 0, k * n, precision)) return null;
  store(out, 0, basis, m, k);
  store(out, m * k, turns, k, n);
  return out;
}

/** Reflects `work` from both sides, until only `values` and `images` are left: its diagonal, and the entries next to that. */
function tridiagonalise(n: number, bare: boolean): void {
  for (let k = 0; k < n - 1; k++) {
    makeMirror(n, k, k + 1);
    // With p = w·A·v − (w²·vᵀ·A·v / 2)·v, the rest of A loses v·pᵀ + p·vᵀ.
    let along = 0;
    for (let j = k + 1; j < n; j++) {
      let sum = 0;
      for (let i = k + 1; i < n; i++) sum += work[j * n + i] * work[k * n + i];
      values[j] = weights[k] * sum;
      along += (weights[k] / 2) * values[j] * work[k * n + j];
    }
    for (let j = k + 1; j < n; j++) values[j] -= along * work[k * n + j];
    for (let j = k + 1; j < n; j++) {
      const v = work[k * n + j];
      const p = values[j];
      for (let i = k + 1; i < n; i++) work[j * n + i] -= work[k * n + i] * p + values[i] * v;
    }
  }
  for (let j = 0; j < n; j++) values[j] = work[j * n + j];
  setIdentity(turns, n, n);
  for (let k = n - 2; k >= 0 && !bare; k--) reflect(turns, n, n, k, k + 1, k + 1);
}

/** One implicit QR step on the rows from `first` to `last`, with Wilkinson's shift. It chases a bulge down the diagonal. */
function chase(n: number, first: number, last: number, bare: boolean): void {
  const gap = (values[last - 1] - values[last]) / 2;
  const square = images[last - 1] ** 2;
  let x = values[first] - values[last] + square / (gap + (gap < 0 ? -1 : 1) * Math.sqrt(gap * gap + square));
  let bulge = images[first];
  for (let k = first; k < last; k++) {
    const length = Math.sqrt(x * x + bulge * bulge);
    if (length < NEGLIGIBLE) return;
    const cosine = x / length;
    const sine = -bulge / length;
    if (k > first) images[k - 1] = length;
    const mixed = sine * (values[k] - values[k + 1]) + 2 * cosine * images[k];
    values[k] -= sine * mixed;
    values[k + 1] += sine * mixed;
    x = cosine * mixed - images[k];
    images[k] = x;
    if (k + 1 < last) {
      bulge = -sine * images[k + 1];
      images[k + 1] *= cosine;
    }
    held[2] = cosine;
    held[3] = sine;
    if (!bare) turnColumns(turns, n, k, k + 1);
  }
}

export function eigenSymmetric(precision: Precision, n: number, out: Flat, a: Flat, bare?: unknown): Flat | null {
  for (let j = 0; j < n; j++) for (let i = 0; i <= j; i++) work[i * n + j] = work[j * n + i] = a[i * n + j];
  if (!normalise(n * n)) return null;
  let limit = 0;
  for (let at = 0; at < n * n; at++) limit = Math.max(limit, Number.EPSILON * Math.abs(work[at]));
  tridiagonalise(n, bare === true);
  for (let last = n - 1, steps = 0; last > 0; ) {
    let first = last;
    while (first > 0 && Math.abs(images[first - 1]) > limit) first--;
    if (first === last || ++steps > MOST_SWEEPS * n) last--;
    else chase(n, first, last, bare === true);
  }
  sort(n, 1, 0);
  if (!restore(values, 0, n, precision)) return null;
  store(out, 0, values, n, 1);
  store(out, n, turns, n, n);
  return out;
}

/** Turns pairs of `work`'s columns until all are at right angles. Leaves their squared lengths in `values`. */
function orthogonalise(m: number, n: number, bare: boolean): void {
  setIdentity(turns, n, n);
  for (let sweep = 0, isDone = false; ; sweep++) {
    values.fill(0);
    for (let j = 0; j < n; j++) for (let i = 0; i < m; i++) values[j] += work[j * m + i] ** 2;
    if (isDone || sweep === MOST_SWEEPS) return;
    isDone = true;
    for (let p = 0; p < n; p++) {
      for (let q = p + 1; q < n; q++) {
        let product = 0;
        for (let i = 0; i < m; i++) product += work[p * m + i] * work[q * m + i];
        if (product * product <= m * Number.EPSILON ** 2 * values[p] * values[q] + NEGLIGIBLE) continue;
        isDone = false;
        held[3] = product;
        findRotation(p, q);
        turnColumns(work, m, p, q);
        if (!bare) turnColumns(turns, n, p, q);
      }
    }
  }
}

/** A wide matrix is taken transposed. Reflections make unit vectors of the columns, even of those that are 0. */
export function svd(precision: Precision, rows: number, cols: number, out: Flat, a: Flat, bare?: unknown): Flat | null {
  const m = Math.max(rows, cols);
  const n = Math.min(rows, cols);
  if (!(rows < cols ? load(a, m * n, 1) : load(a, m, n))) return null;
  orthogonalise(m, n, bare === true);
  sort(n, -1, m);
  for (let j = 0; j < n; j++) values[j] = Math.sqrt(values[j]);
  if (!restore(values, 0, n, precision)) return null;
  if (bare !== true) triangulate(m, n, false);
  store(out, 0, rows < cols ? turns : basis, rows, n);
  store(out, rows * n, values, n, 1);
  store(out, rows * n + n, rows < cols ? basis : turns, cols, n);
  return out;
}
