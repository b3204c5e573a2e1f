/** What the adapters of gl-matrix and its kin share: column-major arrays, and functions for each size up to 4×4. */
import { fastestArray } from "./arrays.js";
import type { Backend, Binary, Precision, Unary } from "./backend.js";
import { absolute, type Entrywise, ON_NUMBERS, type Values } from "./scalars.js";

/** A block of points is an array of vectors, which is how these libraries transform them fastest. */
export type GraphicsMatrix = Values & { points?: Values[] };

/** These are methods, so that a library's tuple types fit. */
export interface SquareFunctions {
  multiply(out: Values, a: Values, b: Values): Values;
  transpose(out: Values, a: Values): Values;
  invert(out: Values, a: Values): Values | null;
  determinant(a: Values): number;
  add?(out: Values, a: Values, b: Values): Values;
  subtract?(out: Values, a: Values, b: Values): Values;
  multiplyScalar?(out: Values, a: Values, factor: number): Values;
  multiplyScalarAndAdd?(out: Values, a: Values, b: Values, factor: number): Values;
}

export interface VectorFunctions extends Record<Entrywise, SquareFunctions["multiply"]> {
  copy(out: Values, a: Values): Values;
  dot(a: Values, b: Values): number;
  scale(out: Values, a: Values, factor: number): Values;
  scaleAndAdd(out: Values, a: Values, b: Values, factor: number): Values;
}

/** A library's functions, named and called as gl-matrix's are. */
export interface GraphicsLibrary {
  mat2?: SquareFunctions;
  mat3: SquareFunctions;
  mat4: SquareFunctions;
  vec2: VectorFunctions & { transformMat2?(out: Values, x: Values, a: Values): Values };
  vec3: VectorFunctions & Record<"transformMat3" | "cross", SquareFunctions["multiply"]>;
  vec4: VectorFunctions & Record<"transformMat4", SquareFunctions["multiply"]>;
}

const intoMatrix = (reduce?: (a: Values, b: Values) => number): Binary<Values> | undefined =>
  reduce &&
  ((out, a, b) => {
    out[0] = reduce(a, b);
    return out;
  });

/** The library's own functions are timed directly wherever one fits. `mat3Stride` is how far apart a 3×3's columns are. */
export function graphicsMembers(
  { mat2, mat3, mat4, vec2, vec3, vec4 }: GraphicsLibrary,
  mat3Stride = 3,
): Omit<Backend<GraphicsMatrix>, "name" | "precisions"> {
  const squares: Partial<Record<number, SquareFunctions>> = { 2: mat2, 3: mat3, 4: mat4 };
  const vectors: Partial<Record<number, VectorFunctions>> = { 2: vec2, 3: vec3, 4: vec4 };
  const transforms: Partial<Record<number, Binary<Values>>> = {
    2: vec2.transformMat2,
    3: vec3.transformMat3,
    4: vec4.transformMat4,
  };
  const strideOf = (rows: number, cols: number): number => (rows === 3 && cols === 3 ? mat3Stride : rows);
  const blank = (n: number, precision: Precision): Values => fastestArray(Array(strideOf(n, n) * n).fill(0), precision);
  const squareOf = (rows: number, cols: number): SquareFunctions | undefined =>
    rows === cols ? squares[rows] : undefined;
  // Entry by entry, any matrix of up to four entries is a vector.
  const entrywise =
    (name: Entrywise) =>
    (rows: number, cols: number): Binary<Values> | undefined =>
      (rows * cols === 1 ? ON_NUMBERS : vectors[rows * cols])?.[name];
  const invert = (n: number): Unary<Values> | undefined => squares[n]?.invert;

  return {
    valueLayout: "column-major",
    matrix(values, rows, cols, precision) {
      const part = (length: number, entry: (at: number) => number): Values =>
        fastestArray(
          Array.from({ length }, (_, at) => entry(at)),
          precision,
        );
      if (rows > 4) {
        const points = Array.from({ length: rows }, (_, row) => part(cols, (col) => values[col * rows + row]));
        return Object.assign([], { points });
      }
      const stride = strideOf(rows, cols);
      if (stride === rows) return fastestArray(values, precision);
      return part(stride * cols, (at) =>
        at % stride < rows ? values[Math.floor(at / stride) * rows + (at % stride)] : 0,
      );
    },
    values(matrix, rows, cols) {
      if (matrix.length === rows * cols) return matrix;
      return Array.from({ length: rows * cols }, (_, at) => {
        const [row, col] = [at % rows, Math.floor(at / rows)];
        return matrix.points ? matrix.points[row][col] : matrix[col * strideOf(rows, cols) + row];
      });
    },
    entryPath: (rows, cols, row, col) => (rows > 4 ? ["points", row, col] : [col * strideOf(rows, cols) + row]),
    multiply(m, k, n) {
      const transform = transforms[m];
      if (m === k && n === 1 && transform) return (out, a, x) => transform(out, x, a);
      if (m * n === 1) return k === 1 ? ON_NUMBERS.multiply : intoMatrix(vectors[k]?.dot);
      return k === n ? squareOf(m, k)?.multiply : undefined;
    },
    similarity(m, n, precision) {
      const square = squareOf(m, n);
      if (!square) return undefined;
      const { multiply, transpose } = square;
      const transposed = blank(n, precision);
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
    abs: (rows, cols) => (rows > 4 || cols > 4 ? undefined : absolute),
    scale(rows, cols, factor) {
      const scale = squareOf(rows, cols)?.multiplyScalar ?? vectors[rows * cols]?.scale;
      return scale && ((out, a) => scale(out, a, factor));
    },
    transpose: (rows, cols) => (rows === cols ? squares[rows]?.transpose : vectors[rows * cols]?.copy),
    scaleByDiagonal(n, precision) {
      const multiply = squares[n]?.multiply;
      const [diagonal, step] = [blank(n, precision), strideOf(n, n) + 1];
      return (
        multiply &&
        ((out, a, d) => {
          for (let i = 0; i < n; i++) diagonal[i * step] = d[i];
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
  };
}
