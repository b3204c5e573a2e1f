/**
 * The reference for pools too large for fractions: each entry is the sum of two f64 numbers, which gives some 100
 * bits at a small share of the cost. Entries must stay within about 1e±140. It shares no code with the kernel.
 */
import type { Arithmetic } from "./arithmetic.js";
import { identity, type Matrix } from "./matrix.js";

/** `values` holds the nearest f64 entries, and `rests` what each leaves over. */
interface Doubled extends Matrix {
  rests: number[];
}

function of({ rows, cols, values }: Matrix): Doubled {
  return { rows, cols, values: values.slice(), rests: new Array(values.length).fill(0) };
}

const filled = (rows: number, cols: number, value: number): Doubled =>
  of({ rows, cols, values: new Array(rows * cols).fill(value) });

/** The leading 26 bits, so that products of halves are exact (Veltkamp). */
function upperHalf(value: number): number {
  const spread = (2 ** 27 + 1) * value;
  return spread - (spread - value);
}

/** into[at] += sign·a[i]·b[j], with the product's rounding error by Dekker's method and the sum's by Knuth's. */
function addProduct(into: Doubled, at: number, sign: number, a: Doubled, i: number, b: Doubled, j: number): void {
  const x = sign * a.values[i];
  const y = b.values[j];
  const product = x * y;
  const x1 = upperHalf(x);
  const y1 = upperHalf(y);
  const productError = x1 * y1 - product + x1 * (y - y1) + (x - x1) * y1 + (x - x1) * (y - y1);
  const before = into.values[at];
  const sum = before + product;
  const added = sum - before;
  const sumError = before - (sum - added) + (product - added);
  const rest = sumError + productError + into.rests[at] + x * b.rests[j] + sign * a.rests[i] * y;
  into.values[at] = sum + rest;
  into.rests[at] = rest - (into.values[at] - sum);
}

/** start + sign·(a∘b). */
function addElementProducts(start: Doubled, sign: number, a: Doubled, b: Doubled): Doubled {
  const result = { ...start, values: start.values.slice(), rests: start.rests.slice() };
  for (let at = 0; at < a.values.length; at++) addProduct(result, at, sign, a, at, b, at);
  return result;
}

function multiply(a: Doubled, b: Doubled): Doubled {
  const result = filled(a.rows, b.cols, 0);
  for (let i = 0; i < a.rows; i++) {
    for (let k = 0; k < a.cols; k++) {
      for (let j = 0; j < b.cols; j++) addProduct(result, i * b.cols + j, 1, a, i * a.cols + k, b, k * b.cols + j);
    }
  }
  return result;
}

function transpose({ rows, cols, values, rests }: Doubled): Doubled {
  const flip = (entries: number[]): number[] =>
    entries.map((_, at) => entries[(at % rows) * cols + Math.floor(at / rows)]);
  return { rows: cols, cols: rows, values: flip(values), rests: flip(rests) };
}

/** Gauss–Jordan in plain f64, with partial pivoting. */
function roughInverse({ rows: n, values }: Matrix): Matrix | null {
  const [left, right] = [values.slice(), identity(n).values];
  for (let k = 0; k < n; k++) {
    let best = k;
    for (let i = k + 1; i < n; i++) if (Math.abs(left[i * n + k]) > Math.abs(left[best * n + k])) best = i;
    const pivot = left[best * n + k];
    if (pivot === 0) return null;
    for (const side of [right, left]) {
      for (let j = 0; j < n; j++) {
        const entry = side[best * n + j];
        side[best * n + j] = side[k * n + j];
        side[k * n + j] = entry / pivot;
      }
    }
    for (let i = 0; i < n; i++) {
      const factor = i === k ? 0 : left[i * n + k];
      for (let j = 0; j < n; j++) {
        left[i * n + j] -= factor * left[k * n + j];
        right[i * n + j] -= factor * right[k * n + j];
      }
    }
  }
  return { rows: n, cols: n, values: right };
}

const add = (a: Doubled, b: Doubled): Doubled => addElementProducts(a, 1, b, filled(a.rows, a.cols, 1));
const subtract = (a: Doubled, b: Doubled): Doubled => addElementProducts(a, -1, b, filled(a.rows, a.cols, 1));
const multiplyElements = (a: Doubled, b: Doubled): Doubled => addElementProducts(filled(a.rows, a.cols, 0), 1, a, b);

/** One Newton step, X + X·(I − A·X), squares the rough inverse's relative error, to about (ε·κ)². */
function invert(a: Doubled): Doubled | null {
  const rough = roughInverse(a);
  if (rough === null) return null;
  const x = of(rough);
  return add(x, multiply(x, subtract(of(identity(a.rows)), multiply(a, x))));
}

export const DOUBLE_DOUBLE: Arithmetic<Doubled> = {
  of,
  nearest: ({ rows, cols, values }) => ({ rows, cols, values }),
  multiply,
  transpose,
  add,
  subtract,
  multiplyElements,
  scale: (a, factor) => multiplyElements(a, filled(a.rows, a.cols, factor)),
  invert,
};
