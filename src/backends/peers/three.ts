/** three.js has 3×3 and 4×4 matrices, without sums, and vectors of two to four entries. Its methods work in place. */
import type * as three from "three";
import { doubles } from "../arrays.js";
import type { Backend, Binary, Unary } from "../backend.js";
import { absolute, type Entrywise, ON_NUMBERS } from "../scalars.js";

type Square = three.Matrix4;
type Vector = three.Vector4;

/**
 * A square, a vector, a 1×1 as an array, or a block of points as an array of vectors. The sizes that a factory is
 * given say which, and the classes of one kind have the same methods.
 */
type Matrix = Square & three.Matrix3 & Vector & three.Vector3 & number[] & { points: Vector[] };

type Of<Operand> = (out: Operand, a: Operand, b: Operand) => unknown;

/** Tells the checker what the sizes have told the factory. */
const timed = <Operand>(call: Of<Operand> | false | undefined): (Binary<Matrix> & Unary<Matrix>) | undefined =>
  call ? (call as Binary<Matrix> & Unary<Matrix>) : undefined;

const isSquare = (rows: number, cols: number): boolean => rows === cols && (rows === 3 || rows === 4);
/** Entry by entry, a 2×2 is a vector too. */
const isVector = (rows: number, cols: number): boolean => rows * cols >= 2 && rows * cols <= 4;

const VECTORS: Record<Entrywise, Of<Vector>> = {
  add: (out, a, b) => out.addVectors(a, b),
  subtract: (out, a, b) => out.subVectors(a, b),
  multiply: (out, a, b) => out.copy(a).multiply(b),
  divide: (out, a, b) => out.copy(a).divide(b),
  min: (out, a, b) => out.copy(a).min(b),
  max: (out, a, b) => out.copy(a).max(b),
};

const entrywise =
  (name: Entrywise) =>
  (rows: number, cols: number): Binary<Matrix> | undefined =>
    rows * cols === 1 ? timed(ON_NUMBERS[name]) : timed(isVector(rows, cols) && VECTORS[name]);

/** It answers a singular matrix with zeros, which no true inverse is. The first entry nearly always settles it. */
const inverse: Of<Square> = (out, a) => {
  const { elements } = out.copy(a).invert();
  return elements[0] === 0 && elements.every((entry) => entry === 0) ? null : out;
};

const invert = (n: number): Unary<Matrix> | undefined => timed(isSquare(n, n) && inverse);

const dot = (n: number): Binary<Matrix> | undefined =>
  timed<Matrix>(
    isVector(n, 1) &&
      ((out, a, b) => {
        out[0] = a.dot(b);
        return out;
      }),
  );

export function adapt({ Matrix3, Matrix4, Vector2, Vector3, Vector4 }: typeof three): Backend<Matrix> {
  if (!(Symbol.iterator in Vector4.prototype)) throw new Error("it needs three 0.136 or later");
  const blank = (n: number): Square => (n === 3 ? new Matrix3() : new Matrix4()) as Square;
  function matrix(values: number[], rows: number, cols: number): object {
    if (isSquare(rows, cols)) return blank(rows).fromArray(values);
    if (isVector(rows, cols)) return new [Vector2, Vector3, Vector4][rows * cols - 2]().fromArray(values);
    if (rows <= 4 || cols !== 4) return doubles(values);
    const point = (row: number): Vector => new Vector4(...[0, 1, 2, 3].map((col) => values[col * rows + row]));
    return { points: Array.from({ length: rows }, (_, row) => point(row)) };
  }
  return {
    name: "three",
    precisions: ["f64"],
    valueLayout: "column-major",
    matrix: (values, rows, cols) => matrix(Array.from(values), rows, cols) as Matrix,
    values: (held) =>
      held.points
        ? [0, 1, 2, 3].flatMap((col) => held.points.map((point) => point.getComponent(col)))
        : (held.elements ?? [...held]),
    entryPath(rows, cols, row, col) {
      if (isVector(rows, cols)) return ["xyzw"[col * rows + row]];
      if (rows > 4 && cols === 4) return ["points", row, "xyzw"[col]];
      return isSquare(rows, cols) ? ["elements", col * rows + row] : [col * rows + row];
    },
    multiply(m, k, n) {
      if (m * n === 1) return k === 1 ? timed(ON_NUMBERS.multiply) : dot(k);
      if (!isSquare(m, k)) return undefined;
      if (n === k) return timed<Square>((out, a, b) => out.multiplyMatrices(a, b));
      if (n !== 1) return undefined;
      return timed<Matrix>(
        m === 3 ? (out, a, x) => out.copy(x).applyMatrix3(a) : (out, a, x) => out.copy(x).applyMatrix4(a),
      );
    },
    similarity(m, n) {
      const transposed = blank(n);
      return timed<Square>(
        isSquare(m, n) && ((out, a, b) => out.multiplyMatrices(a, b).multiply(transposed.copy(a).transpose())),
      );
    },
    invert,
    invertSpd: invert,
    determinant: (n) =>
      timed<Matrix>(
        isSquare(n, n) &&
          ((out, a) => {
            out[0] = a.determinant();
            return out;
          }),
      ),
    dot,
    cross: () => timed<three.Vector3>((out, a, b) => out.crossVectors(a, b)),
    add: entrywise("add"),
    subtract: entrywise("subtract"),
    multiplyElements: entrywise("multiply"),
    // Older versions can divide only the shorter vectors.
    divideElements: (rows, cols) =>
      rows * cols === 4 && !Vector4.prototype.divide ? undefined : entrywise("divide")(rows, cols),
    min: entrywise("min"),
    max: entrywise("max"),
    abs(rows, cols) {
      if (rows * cols === 1) return timed(absolute);
      if (isVector(rows, cols)) return timed<Vector>((out, a) => out.copy(a).negate().max(a));
      return timed<Square>(isSquare(rows, cols) && ((out, a) => absolute(out.elements, a.elements) && out));
    },
    scale: (rows, cols, factor) =>
      timed<Vector>((isSquare(rows, cols) || isVector(rows, cols)) && ((out, a) => out.copy(a).multiplyScalar(factor))),
    transpose(rows, cols) {
      if (rows !== cols) return timed<Vector>(isVector(rows, cols) && ((out, a) => out.copy(a)));
      return timed<Square>(isSquare(rows, cols) && ((out, a) => out.copy(a).transpose()));
    },
    scaleByDiagonal(n) {
      const diagonal = blank(n);
      return timed<Matrix>(
        isSquare(n, n) &&
          ((out, a, d) => {
            for (let i = 0; i < n; i++) diagonal.elements[i * n + i] = d.getComponent(i);
            return out.multiplyMatrices(diagonal, a).multiply(diagonal);
          }),
      );
    },
    addScaled: (rows, cols, factor) =>
      timed<Vector>(isVector(rows, cols) && ((out, a, b) => out.copy(b).addScaledVector(a, factor))),
    transformPoints:
      (count) =>
      (out, { points }, transform) => {
        for (let i = 0; i < count; i++) out.points[i].copy(points[i]).applyMatrix4(transform);
        return out;
      },
  };
}
