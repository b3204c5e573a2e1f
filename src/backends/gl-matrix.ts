/** gl-matrix is column-major and stops at 4×4. Its own functions are timed directly wherever one fits. */
import { mat2, mat3, mat4, vec2, vec3, vec4 } from "gl-matrix";
import { type Binary, defineBackend, type Precision, type Unary } from "./backend.js";

interface Values extends Iterable<number> {
  readonly length: number;
  [index: number]: number;
  /** A block of points is an array of vectors, which is how gl-matrix transforms them fastest. */
  points?: Values[];
}

const squares: Partial<Record<number, typeof mat2 | typeof mat3 | typeof mat4>> = { 2: mat2, 3: mat3, 4: mat4 };
const transforms: Partial<Record<number, Binary<Values>>> = {
  2: vec2.transformMat2,
  3: vec3.transformMat3,
  4: vec4.transformMat4,
};

const vectors: Partial<Record<number, typeof vec2 | typeof vec3 | typeof vec4>> = { 2: vec2, 3: vec3, 4: vec4 };

/** A 1×1 is just a number to its user. */
const SCALARS: Record<"add" | "subtract" | "multiply" | "divide" | "min" | "max", Binary<Values>> = {
  add(out, a, b) {
    out[0] = a[0] + b[0];
    return out;
  },
  subtract(out, a, b) {
    out[0] = a[0] - b[0];
    return out;
  },
  multiply(out, a, b) {
    out[0] = a[0] * b[0];
    return out;
  },
  divide(out, a, b) {
    out[0] = a[0] / b[0];
    return out;
  },
  min(out, a, b) {
    out[0] = Math.min(a[0], b[0]);
    return out;
  },
  max(out, a, b) {
    out[0] = Math.max(a[0], b[0]);
    return out;
  },
};

/** Entry by entry, any matrix of up to four entries is a vector. */
const entrywise =
  (name: keyof typeof SCALARS) =>
  (rows: number, cols: number): Binary<Values> | undefined =>
    (rows * cols === 1 ? SCALARS : vectors[rows * cols])?.[name];

const intoMatrix = (reduce?: (a: Values, b: Values) => number): Binary<Values> | undefined =>
  reduce &&
  ((out, a, b) => {
    out[0] = reduce(a, b);
    return out;
  });

const create = (length: number, precision: Precision): Float64Array | Float32Array =>
  precision === "f64" ? new Float64Array(length) : new Float32Array(length);
const squareOf = (rows: number, cols: number): (typeof squares)[number] => (rows === cols ? squares[rows] : undefined);

const invert = (n: number): Unary<Values> | undefined => squares[n]?.invert;

export default defineBackend<Values>({
  name: "gl-matrix",
  precisions: ["f64", "f32"],
  matrix(values, rows, cols, precision) {
    if (rows <= 4)
      return create(rows * cols, precision).map((_, at) => values[(at % rows) * cols + Math.floor(at / rows)]);
    const points = Array.from({ length: rows }, (_, row) =>
      create(cols, precision).map((_, col) => values[row * cols + col]),
    );
    return Object.assign([], { points });
  },
  values: (matrix, rows, cols) =>
    matrix.points?.flatMap((point) => [...point]) ??
    Array.from(matrix, (_, at) => matrix[(at % cols) * rows + Math.floor(at / cols)]),
  multiply(m, k, n) {
    const transform = transforms[m];
    if (m === k && n === 1 && transform) return (out, a, x) => transform(out, x, a);
    if (m * n === 1) return k === 1 ? SCALARS.multiply : intoMatrix(vectors[k]?.dot);
    return k === n ? squareOf(m, k)?.multiply : undefined;
  },
  similarity(m, n, precision) {
    const square = squareOf(m, n);
    if (!square) return undefined;
    const { multiply, transpose } = square;
    const transposed = create(n * n, precision);
    return (out, a, b) => multiply(out, multiply(out, a, b), transpose(transposed, a));
  },
  invert,
  invertSpd: invert,
  determinant(n) {
    const determinant = squares[n]?.determinant;
    return (
      determinant &&
      ((out, a) => {
        out[0] = determinant(a);
        return out;
      })
    );
  },
  dot: (n) => intoMatrix(vectors[n]?.dot),
  cross: () => vec3.cross,
  add: (rows, cols) => squareOf(rows, cols)?.add ?? entrywise("add")(rows, cols),
  subtract: (rows, cols) => squareOf(rows, cols)?.subtract ?? entrywise("subtract")(rows, cols),
  multiplyElements: entrywise("multiply"),
  divideElements: entrywise("divide"),
  min: entrywise("min"),
  max: entrywise("max"),
  // It has no abs, so this is what its user would write.
  abs: (rows, cols) =>
    rows > 4 || cols > 4
      ? undefined
      : (out, a) => {
          for (let at = 0; at < a.length; at++) out[at] = Math.abs(a[at]);
          return out;
        },
  scale(rows, cols, factor) {
    const scale = squareOf(rows, cols)?.multiplyScalar ?? vectors[rows * cols]?.scale;
    return scale && ((out, a) => scale(out, a, factor));
  },
  transpose: (rows, cols) => squareOf(rows, cols)?.transpose ?? vectors[rows * cols]?.copy,
  scaleByDiagonal(n, precision) {
    const multiply = squares[n]?.multiply;
    const diagonal = create(n * n, precision);
    return (
      multiply &&
      ((out, a, d) => {
        for (let i = 0; i < n; i++) diagonal[i * n + i] = d[i];
        return multiply(out, multiply(out, diagonal, a), diagonal);
      })
    );
  },
  addScaled(rows, cols, factor) {
    const multiplyScalarAndAdd = squareOf(rows, cols)?.multiplyScalarAndAdd ?? vectors[rows * cols]?.scaleAndAdd;
    return multiplyScalarAndAdd && ((out, a, b) => multiplyScalarAndAdd(out, b, a, factor));
  },
  transformPoints(count) {
    const { transformMat4 } = vec4;
    return (out, { points = [] }, matrix) => {
      const { points: results = [] } = out;
      for (let i = 0; i < count; i++) transformMat4(results[i], points[i], matrix);
      return out;
    };
  },
});
