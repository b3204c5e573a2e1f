/**
 * mathjs is fastest on its dense matrices: nested arrays are converted on each call, and a declared data type gains
 * nothing. Only `inv` works on the arrays inside, so it is given those, and every function takes what it gives back.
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
  type MathCollection,
  type Matrix,
  map,
  matrix,
  multiply,
  qr,
  subtract,
  trace,
  transpose,
} from "mathjs";
import { defineBackend, type Unary } from "./backend.js";

const inverse: Unary<Matrix> = (_out, a) => {
  try {
    return inv<MathCollection>(a.valueOf()) as Matrix;
  } catch (error) {
    if (String(error).includes("determinant is zero")) return null;
    throw error;
  }
};

const invert = (): Unary<Matrix> => inverse;

/** Its own `min` and `max` reduce a matrix. */
const smaller = (x: number, y: number): number => Math.min(x, y);
const larger = (x: number, y: number): number => Math.max(x, y);

/** An absolute limit, by default 1e-12, which would leave a residual of a thousand roundings. */
const TO_ROUNDING = { precision: 1e-14 };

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
  eigenSymmetric: (n) => (outs, a) => {
    const { eigenvectors } = eigs(a.valueOf() as number[][], TO_ROUNDING);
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
  trace: () => (out, a) => out.set([0, 0], trace(a)),
  determinant: () => (out, a) => out.set([0, 0], det(a)),
  dot: () => (out, a, b) => out.set([0, 0], dot(a, b)),
  // Of two columns it gives a row.
  cross: () => (_out, a, b) => transpose(cross(a, b) as Matrix),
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
