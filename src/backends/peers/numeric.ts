/**
 * A matrix is an array of rows, and a single row or column is a flat array. numeric's general functions look at their
 * operands' dimensions on each call and allocate, so its functions of vectors are called directly.
 */
import { doubles } from "../arrays.js";
import type { Backend, Binary, Unary } from "../backend.js";

type Vector = number[];
type Matrix = Vector & Vector[];

type Pointwise = `${"add" | "sub" | "mul" | "div" | "min" | "max" | "abs"}eqV`;

/** The package has no types. */
interface Numeric
  extends Record<"dotVM" | "tensor" | "solve", (a: Matrix, b: Matrix) => Matrix>,
    Record<Pointwise, InPlace>,
    Record<"cloneV" | "transpose" | "inv" | "getDiag", (a: Vector) => Matrix>,
    Record<"det" | "sumV", (a: Matrix) => number> {
  /** For any square matrix, so its results may have imaginary parts too. */
  eig(a: Matrix): Record<"lambda" | "E", { x: Matrix }>;
  svd(a: Matrix): Record<"U" | "S" | "V", Matrix>;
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
  const { dotVM, dotVV, tensor, mulVS, muleqS, transpose, cloneV, inv, det, solve } = numeric;

  function matrix(values: ArrayLike<number>, rows: number, cols: number): Matrix {
    const all = doubles(values);
    // A clone is the kind of array that its own results are, so its functions meet one kind only.
    const part = (from: number, length: number): Matrix => cloneV(all.slice(from, from + length));
    return isFlat(rows, cols)
      ? part(0, rows * cols)
      : (Array.from({ length: rows }, (_, i): Vector => part(i * cols, cols)) as Matrix);
  }
  /** A·Bᵀ, whose entries are dot products of rows. */
  const byRows: Binary<Matrix> = (out, a, b) => {
    for (let i = 0; i < a.length; i++) timesVector(out[i], b, a[i]);
    return out;
  };
  const timesVector = <Out extends Vector>(out: Out, a: Vector[], x: Vector): Out => {
    for (let i = 0; i < a.length; i++) out[i] = dotVV(a[i], x);
    return out;
  };
  /** What its `dotMMbig` does, less allocating. */
  const byColumns = (depth: number, cols: number): Binary<Matrix> => {
    const column: Vector = matrix(Array(depth).fill(0), depth, 1);
    return (out: Matrix, a: Vector[], b: Vector[]) => {
      const rows: Vector[] = out;
      for (let j = 0; j < cols; j++) {
        for (let p = 0; p < b.length; p++) column[p] = b[p][j];
        for (let i = 0; i < a.length; i++) rows[i][j] = dotVV(a[i], column);
      }
      return out;
    };
  };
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
    matrix,
    values: (each) => Array.prototype.concat(...each),
    entryPath: (rows, cols, row, col) => (isFlat(rows, cols) ? [row + col] : [row, col]),
    multiply(m, k, n) {
      if (m * n === 1) return (out, a, b) => holding(out, dotVV(a, b));
      if (k === 1 && isFlat(m, n)) return m === 1 ? (_out, a, b) => mulVS(b, a[0]) : (_out, a, b) => mulVS(a, b[0]);
      if (k === 1) return (_out, a, b) => tensor(a, b);
      if (m === 1) return (_out, a, b) => dotVM(a, b);
      return n === 1 ? timesVector : byColumns(k, n);
    },
    multiplyABt: (m, k, n) => (Math.min(m, k, n) > 1 ? byRows : undefined),
    similarity(m, n) {
      if (isFlat(m, n)) return undefined;
      const half = matrix(Array(m * n).fill(0), m, n);
      // A·(A·Bᵀ)ᵀ.
      return (out, a, b) => byRows(out, a, byRows(half, a, b));
    },
    invert,
    invertSpd: invert,
    solve: (n, cols) => (n > 1 && cols === 1 ? (_out, a, b) => solve(a, b) : undefined),
    eigenSymmetric: (n) =>
      n === 1
        ? undefined
        : (_outs, a) => {
            const { lambda, E } = numeric.eig(a);
            return [lambda.x, E.x];
          },
    svd(m, n) {
      if (isFlat(m, n)) return undefined;
      return (_outs, a) => {
        const { U, S, V } = numeric.svd(m < n ? transpose(a) : a);
        return m < n ? [V, S, U] : [U, S, V];
      };
    },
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
