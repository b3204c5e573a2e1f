/**
 * The baseline: textbook loops on row-major typed arrays. The long functions take their sizes as arguments; as
 * closures, V8 would specialise whichever size came first, and the baseline would depend on what else was run.
 */
import { defineBackend } from "./backend.js";
import { naiveDecompositions } from "./naive-decompositions.js";

type Values = Float64Array | Float32Array;

function multiply(out: Values, a: Values, b: Values, m: number, k: number, n: number): Values {
  for (let i = 0; i < m; i++) {
    for (let j = 0; j < n; j++) {
      let sum = 0;
      for (let p = 0; p < k; p++) sum += a[i * k + p] * b[p * n + j];
      out[i * n + j] = sum;
    }
  }
  return out;
}

function multiplyByTranspose(out: Values, a: Values, b: Values, m: number, k: number, n: number): Values {
  for (let at = 0, i = 0; i < m * k; i += k) {
    for (let j = 0; j < n * k; j += k) {
      let dot = 0;
      for (let p = 0; p < k; p++) dot += a[i + p] * b[j + p];
      out[at++] = dot;
    }
  }
  return out;
}

/** Gauss–Jordan on [A | I] with partial pivoting. */
function invert(out: Values, a: Values, n: number, work: Float64Array): Values | null {
  const width = 2 * n;
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) {
      work[i * width + j] = a[i * n + j];
      work[i * width + n + j] = i === j ? 1 : 0;
    }
  }
  for (let k = 0; k < n; k++) {
    let best = k;
    for (let i = k + 1; i < n; i++) if (Math.abs(work[i * width + k]) > Math.abs(work[best * width + k])) best = i;
    const pivot = work[best * width + k];
    if (pivot === 0) return null;
    for (let j = k; j < width; j++) {
      const entry = work[best * width + j];
      work[best * width + j] = work[k * width + j];
      work[k * width + j] = entry / pivot;
    }
    for (let i = 0; i < n; i++) {
      const factor = work[i * width + k];
      if (i !== k) for (let j = k; j < width; j++) work[i * width + j] -= factor * work[k * width + j];
    }
  }
  for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) out[i * n + j] = work[i * width + n + j];
  return out;
}

function cholesky(lower: Values, a: Values, n: number): Values | null {
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = a[i * n + j];
      for (let k = 0; k < j; k++) rest -= lower[i * n + k] * lower[j * n + k];
      if (i === j && !(rest > 0)) return null;
      lower[i * n + j] = i === j ? Math.sqrt(rest) : rest / lower[j * n + j];
    }
  }
  return lower;
}

/** Elimination with partial pivoting. */
function determinant(a: Values, n: number, work: Float64Array): number {
  work.set(a);
  let product = 1;
  for (let k = 0; k < n && product !== 0; k++) {
    let best = k;
    for (let i = k + 1; i < n; i++) if (Math.abs(work[i * n + k]) > Math.abs(work[best * n + k])) best = i;
    for (let j = k; j < n; j++) {
      const entry = work[best * n + j];
      work[best * n + j] = work[k * n + j];
      work[k * n + j] = entry;
    }
    product *= best === k ? work[k * n + k] : -work[k * n + k];
    for (let i = k + 1; i < n; i++) {
      const factor = work[i * n + k] / work[k * n + k];
      for (let j = k + 1; j < n; j++) work[i * n + j] -= factor * work[k * n + j];
    }
  }
  return product;
}

/** Cholesky, then two triangular solves for each column of I. */
function invertSpd(out: Values, a: Values, n: number, lower: Float64Array, x: Float64Array): Values | null {
  if (cholesky(lower, a, n) === null) return null;
  for (let col = 0; col < n; col++) {
    for (let i = 0; i < n; i++) {
      let rest = i === col ? 1 : 0;
      for (let k = 0; k < i; k++) rest -= lower[i * n + k] * x[k];
      x[i] = rest / lower[i * n + i];
    }
    for (let i = n - 1; i >= 0; i--) {
      let rest = x[i];
      for (let k = i + 1; k < n; k++) rest -= lower[k * n + i] * x[k];
      x[i] = rest / lower[i * n + i];
      out[i * n + col] = x[i];
    }
  }
  return out;
}

export default defineBackend<Values>({
  name: "naive",
  precisions: ["f64", "f32"],
  matrix: (values, _rows, _cols, precision) => new (precision === "f64" ? Float64Array : Float32Array)(values),
  values: (matrix) => matrix,
  multiply: (m, k, n) => (out, a, b) => multiply(out, a, b, m, k, n),
  multiplyABt: (m, k, n) => (out, a, b) => multiplyByTranspose(out, a, b, m, k, n),
  invert(n) {
    const work = new Float64Array(2 * n * n);
    return (out, a) => invert(out, a, n, work);
  },
  invertSpd(n) {
    const [lower, x] = [new Float64Array(n * n), new Float64Array(n)];
    return (out, a) => invertSpd(out, a, n, lower, x);
  },
  similarity(m, n, precision) {
    const half = precision === "f64" ? new Float64Array(m * n) : new Float32Array(m * n);
    return (out, a, b) => multiplyByTranspose(out, multiply(half, a, b, m, n, n), a, m, n, m);
  },
  cholesky: (n) => (out, a) => cholesky(out.fill(0), a, n),
  determinant(n) {
    const work = new Float64Array(n * n);
    return (out, a) => out.fill(determinant(a, n, work));
  },
  trace: (n) => (out, a) => {
    let sum = 0;
    for (let i = 0; i < n; i++) sum += a[i * n + i];
    out[0] = sum;
    return out;
  },
  dot: (n) => (out, a, b) => multiply(out, a, b, 1, n, 1),
  cross: () => (out, a, b) => {
    out[0] = a[1] * b[2] - a[2] * b[1];
    out[1] = a[2] * b[0] - a[0] * b[2];
    out[2] = a[0] * b[1] - a[1] * b[0];
    return out;
  },
  scale: (rows, cols, factor) => (out, a) => {
    for (let at = 0; at < rows * cols; at++) out[at] = factor * a[at];
    return out;
  },
  divideElements: (rows, cols) => (out, a, b) => {
    for (let at = 0; at < rows * cols; at++) out[at] = a[at] / b[at];
    return out;
  },
  min: (rows, cols) => (out, a, b) => {
    for (let at = 0; at < rows * cols; at++) out[at] = Math.min(a[at], b[at]);
    return out;
  },
  max: (rows, cols) => (out, a, b) => {
    for (let at = 0; at < rows * cols; at++) out[at] = Math.max(a[at], b[at]);
    return out;
  },
  abs: (rows, cols) => (out, a) => {
    for (let at = 0; at < rows * cols; at++) out[at] = Math.abs(a[at]);
    return out;
  },
  add: (rows, cols) => (out, a, b) => {
    for (let at = 0; at < rows * cols; at++) out[at] = a[at] + b[at];
    return out;
  },
  subtract: (rows, cols) => (out, a, b) => {
    for (let at = 0; at < rows * cols; at++) out[at] = a[at] - b[at];
    return out;
  },
  transpose: (rows, cols) => (out, a) => {
    for (let i = 0; i < rows; i++) for (let j = 0; j < cols; j++) out[j * rows + i] = a[i * cols + j];
    return out;
  },
  multiplyElements: (rows, cols) => (out, a, b) => {
    for (let at = 0; at < rows * cols; at++) out[at] = a[at] * b[at];
    return out;
  },
  scaleByDiagonal: (n) => (out, a, d) => {
    for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) out[i * n + j] = d[i] * a[i * n + j] * d[j];
    return out;
  },
  addScaled: (rows, cols, factor) => (out, a, b) => {
    for (let at = 0; at < rows * cols; at++) out[at] = factor * a[at] + b[at];
    return out;
  },
  ...naiveDecompositions,
  transformPoints: (count) => (out, a, b) => multiplyByTranspose(out, a, b, count, 4, 4),
});
