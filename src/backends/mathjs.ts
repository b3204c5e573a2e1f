/**
 * mathjs is fastest on its dense matrices: nested arrays are converted on each call, and a declared data type gains
 * nothing. But `inv`, `eigs`, `dot` and `cross` are faster on plain arrays, so they are given the rows inside.
 */
import {
  abs,
  add,
  cross,
  det,
  dot,
  dotDivide,
  dotMultiply,
  eigs,
  inv,
  lup,
  lusolve,
  type Matrix,
  map,
  matrix,
  multiply,
  qr,
  subtract,
  trace,
  transpose,
} from "mathjs";
import { defineBackend, type Solver, type Unary } from "./backend.js";

const rowsOf = (dense: Matrix): number[][] => dense.valueOf() as number[][];

function holding(out: Matrix, value: number): Matrix {
  rowsOf(out)[0][0] = value;
  return out;
}

/** It throws for a singular matrix. */
function refusal(error: unknown): null {
  if (/determinant is zero|matrix is singular/.test(String(error))) return null;
  throw error;
}

const inverse: Unary<Matrix & { _data?: number[][] }> = (out, a) => {
  try {
    out._data = inv(rowsOf(a));
    return out;
  } catch (error) {
    return refusal(error);
  }
};

/** `lusolve` takes one column. From three columns on, an inverse and a product are faster. */
function solve(n: number, cols: number): Solver<Matrix> | undefined {
  if (cols > 2) return undefined;
  return (out, a, b) => {
    try {
      if (cols === 1) return lusolve(a, b);
      const factors = lup(a);
      for (let j = 0; j < cols; j++) {
        const x = rowsOf(
          lusolve(
            factors,
            rowsOf(b).map((row) => row[j]),
          ),
        );
        for (let i = 0; i < n; i++) rowsOf(out)[i][j] = x[i][0];
      }
      return out;
    } catch (error) {
      return refusal(error);
    }
  };
}

const invert = (): Unary<Matrix> => inverse;

/** Its own `min` and `max` reduce a matrix. */
const smaller = (x: number, y: number): number => Math.min(x, y);
const larger = (x: number, y: number): number => Math.max(x, y);

/**
 * `eigs` has one absolute limit, by default 1e-12, both for its residual and for what it takes as symmetric. So it gets
 * an exactly symmetric matrix, and a limit in proportion to the largest entry. It never ends on a much lower limit.
 */
function symmetricEigs(rows: number[][]): { value: unknown; vector: unknown }[] {
  let largest = 1e-8;
  const symmetric = rows.map((row, i) =>
    row.map((entry, j) => {
      if (Math.abs(entry) > largest && Number.isFinite(entry)) largest = Math.abs(entry);
      return j < i ? rows[j][i] : entry;
    }),
  );
  // It refuses a limit of many digits.
  return eigs(symmetric, { precision: Number((1e-14 * largest).toPrecision(1)) }).eigenvectors;
}

const flat = (column: number[][]): number[] => [column[0][0], column[1][0], column[2][0]];

export default defineBackend<Matrix>({
  name: "mathjs",
  precisions: ["f64"],
  matrix(values, rows, cols) {
    const nested: number[][] = [];
    for (let i = 0; i < rows; i++) nested.push(Array.prototype.slice.call(values, i * cols, (i + 1) * cols));
    return matrix(nested);
  },
  values: (dense) => Array.prototype.concat(...dense.valueOf()),
  entryPath: (_rows, _cols, row, col) => ["_data", row, col],
  multiply: () => (_out, a, b) => multiply(a, b),
  similarity: () => (_out, a, b) => multiply(multiply(a, b), transpose(a)),
  invert,
  invertSpd: invert,
  solve,
  eigenSymmetric: (n) => (outs, a) => {
    const eigenvectors = symmetricEigs(rowsOf(a));
    const [values, vectors] = outs.map((out) => out.valueOf() as unknown[][]);
    for (let j = 0; j < n; j++) {
      const { value, vector } = eigenvectors[j];
      values[j][0] = value;
      for (let i = 0; i < n; i++) vectors[i][j] = (vector as number[])[i];
    }
    return outs;
  },
  // Its Q is always square.
  qr: (m, n) =>
    m > n
      ? undefined
      : (_outs, a) => {
          const { Q, R } = qr(a);
          return [Q, R] as Matrix[];
        },
  trace: () => (out, a) => holding(out, trace(a)),
  determinant: () => (out, a) => holding(out, det(a)),
  dot: () => (out, a, b) => holding(out, dot(rowsOf(a), rowsOf(b))),
  cross: () => (out, a, b) => {
    const product = cross(flat(rowsOf(a)), flat(rowsOf(b))) as number[];
    for (let i = 0; i < 3; i++) rowsOf(out)[i][0] = product[i];
    return out;
  },
  scale: (_rows, _cols, factor) => (_out, a) => multiply(a, factor),
  divideElements: () => (_out, a, b) => dotDivide(a, b),
  min: () => (_out, a, b) => map(a, b, smaller),
  max: () => (_out, a, b) => map(a, b, larger),
  abs: () => (_out, a) => abs(a),
  add: () => (_out, a, b) => add(a, b),
  subtract: () => (_out, a, b) => subtract(a, b),
  transpose: () => (_out, a) => transpose(a),
  multiplyElements: () => (_out, a, b) => dotMultiply(a, b),
  scaleByDiagonal: () => (_out, a, d) => dotMultiply(a, multiply(d, transpose(d))),
  addScaled: (_rows, _cols, factor) => (_out, a, b) => add(multiply(a, factor), b),
  transformPoints: () => (_out, points, transform) => multiply(points, transpose(transform)),
});
