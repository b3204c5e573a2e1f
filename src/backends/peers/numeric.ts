/**
 * numeric's products allocate. A matrix is an array of rows, and a single row or column is a flat array. Its general
 * functions look at their operands' dimensions on each call, so the ones that they would choose are called directly.
 */
import { doubles } from "../arrays.js";
import type { Backend, Binary, Unary } from "../backend.js";

type Vector = number[];
type Matrix = Vector & Vector[];

type Pointwise = `${"add" | "sub" | "mul" | "div" | "min" | "max" | "abs"}eqV`;

/** The package has no types. */
interface Numeric
  extends Record<`dot${"MMsmall" | "MMbig" | "MV" | "VM"}` | "tensor" | "solve", (a: Matrix, b: Matrix) => Matrix>,
    Record<Pointwise, InPlace>,
    Record<"cloneV" | "transpose" | "inv" | "getDiag", (a: Vector) => Matrix>,
    Record<"det" | "sumV", (a: Matrix) => number> {
  dotVV(a: Vector, b: Vector): number;
  muleqS(a: Vector, factor: number): unknown;
  mulVS(a: Vector, factor: number): Matrix;
}

const isFlat = (rows: number, cols: number): boolean => rows === 1 || cols === 1;

type InPlace = (row: Vector, other: Vector) => unknown;

function onCopy(out: Vector, a: Vector, b: Vector, change: InPlace): void {
  for (let at = 0; at < a.length; at++) out[at] = a[at];
  change(out, b);
}

/** One of its in-place functions of vectors, for a matrix of any shape. */
function rowByRow(rows: number, cols: number, change: InPlace): Binary<Matrix> & Unary<Matrix> {
  const flat = isFlat(rows, cols);
  return (out: Matrix, a: Matrix, b: Matrix = a) => {
    if (flat) onCopy(out, a, b, change);
    else for (let i = 0; i < rows; i++) onCopy(out[i], a[i], b[i], change);
    return out;
  };
}

function holding(out: Matrix, value: number): Matrix {
  const entries: Vector = out;
  entries[0] = value;
  return out;
}

export function adapt(numeric: Numeric): Backend<Matrix> {
  const { dotMV, dotVM, dotVV, tensor, mulVS, muleqS, transpose, cloneV, inv, det, solve } = numeric;

  const matrixProduct = (depth: number): Numeric["dotMMsmall"] => (depth < 10 ? numeric.dotMMsmall : numeric.dotMMbig);
  const pointwise =
    (name: Pointwise) =>
    (rows: number, cols: number): Binary<Matrix> & Unary<Matrix> =>
      rowByRow(rows, cols, numeric[name]);
  const inverse: Unary<Matrix> = (_out, a) => {
    try {
      return inv(a);
    } catch (error) {
      // A singular matrix gives infinities and NaN, or leaves it no row to pivot on.
      if (error instanceof TypeError) return null;
      throw error;
    }
  };
  const invert = (n: number): Unary<Matrix> => (n === 1 ? (out, a) => holding(out, 1 / a[0]) : inverse);

  return {
    name: "numeric",
    precisions: ["f64"],
    matrix(values, rows, cols) {
      const all = doubles(values);
      // A clone is the kind of array that its own results are, so its functions meet one kind only.
      const part = (from: number, length: number): Matrix => cloneV(all.slice(from, from + length));
      return isFlat(rows, cols)
        ? part(0, rows * cols)
        : Object(Array.from({ length: rows }, (_, i) => part(i * cols, cols)));
    },
    values: (matrix) => Array.prototype.concat(...matrix),
    multiply(m, k, n) {
      if (m * n === 1) return (out, a, b) => holding(out, dotVV(a, b));
      if (k === 1 && isFlat(m, n)) return m === 1 ? (_out, a, b) => mulVS(b, a[0]) : (_out, a, b) => mulVS(a, b[0]);
      const product = k === 1 ? tensor : n === 1 ? dotMV : m === 1 ? dotVM : matrixProduct(k);
      return (_out, a, b) => product(a, b);
    },
    similarity(m, n) {
      const product = matrixProduct(n);
      return isFlat(m, n) ? undefined : (_out, a, b) => product(product(a, b), transpose(a));
    },
    invert,
    invertSpd: invert,
    solve: (n, cols) => (n > 1 && cols === 1 ? (_out, a, b) => solve(a, b) : undefined),
    trace: (n) => (out, a) => holding(out, n === 1 ? a[0] : numeric.sumV(numeric.getDiag(a))),
    determinant: (n) => (out, a) => holding(out, n === 1 ? a[0] : det(a)),
    dot: () => (out, a, b) => holding(out, dotVV(a, b)),
    // It has no cross product, so this is what its user would write.
    cross: () => (out, a, b) => {
      const result: Vector = out;
      for (let i = 0; i < 3; i++) result[i] = a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3];
      return out;
    },
    scale: (rows, cols, factor) => rowByRow(rows, cols, (row) => muleqS(row, factor)),
    add: pointwise("addeqV"),
    subtract: pointwise("subeqV"),
    multiplyElements: pointwise("muleqV"),
    divideElements: pointwise("diveqV"),
    min: pointwise("mineqV"),
    max: pointwise("maxeqV"),
    abs: pointwise("abseqV"),
    transpose: (rows, cols) => (isFlat(rows, cols) ? (_out, a) => cloneV(a) : (_out, a) => transpose(a)),
  };
}
