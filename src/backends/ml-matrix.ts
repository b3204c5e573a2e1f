/** ml-matrix's products allocate their result. Where it has an in-place method, that writes to `out`. */
import {
  CholeskyDecomposition,
  determinant,
  EigenvalueDecomposition,
  LuDecomposition,
  Matrix,
  MatrixTransposeView,
  QrDecomposition,
  SingularValueDecomposition,
} from "ml-matrix";
import { defineBackend } from "./backend.js";

function column(out: Matrix, values: number[]): Matrix {
  for (let i = 0; i < values.length; i++) out.set(i, 0, values[i]);
  return out;
}

const SYMMETRIC = { assumeSymmetric: true };
const ANY_SHAPE = { autoTranspose: true };

export default defineBackend<Matrix>({
  name: "ml-matrix",
  precisions: ["f64"],
  matrix: (values, rows, cols) => Matrix.from1DArray(rows, cols, Array.from(values)),
  values: (matrix) => matrix.to1DArray(),
  entryPath: (_rows, _cols, row, col) => ["data", row, col],
  needsExactSymmetry: true,
  multiply: () => (_out, a, b) => a.mmul(b),
  multiplyABt: () => (_out, a, b) => a.mmul(new MatrixTransposeView(b)),
  multiplyAtB: () => (_out, a, b) => a.transposeMultiply(b),
  similarity: () => (_out, a, b) => a.mmul(b).mmul(new MatrixTransposeView(a)),
  // What `inverse` does, less building the identity on each call.
  invert(n) {
    const identity = Matrix.eye(n);
    return (_out, a) => {
      const lu = new LuDecomposition(a);
      return lu.isSingular() ? null : lu.solve(identity);
    };
  },
  invertSpd(n) {
    const identity = Matrix.eye(n);
    return (_out, a) => {
      const cholesky = new CholeskyDecomposition(a);
      return cholesky.isPositiveDefinite() ? cholesky.solve(identity) : null;
    };
  },
  solve: () => (_out, a, b) => {
    const lu = new LuDecomposition(a);
    return lu.isSingular() ? null : lu.solve(b);
  },
  solveSpd: () => (_out, a, b) => {
    const cholesky = new CholeskyDecomposition(a);
    return cholesky.isPositiveDefinite() ? cholesky.solve(b) : null;
  },
  cholesky: () => (_out, a) => {
    const cholesky = new CholeskyDecomposition(a);
    return cholesky.isPositiveDefinite() ? cholesky.lowerTriangularMatrix : null;
  },
  eigenSymmetric: () => (outs, a) => {
    const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(a, SYMMETRIC);
    return [column(outs[0], realEigenvalues), eigenvectorMatrix];
  },
  svd: () => (outs, a) => {
    const svd = new SingularValueDecomposition(a, ANY_SHAPE);
    return [svd.leftSingularVectors, column(outs[1], svd.diagonal), svd.rightSingularVectors];
  },
  qr: (m, n) =>
    m < n
      ? undefined
      : (_outs, a) => {
          const { orthogonalMatrix, upperTriangularMatrix } = new QrDecomposition(a);
          return [orthogonalMatrix, upperTriangularMatrix];
        },
  trace: () => (out, a) => out.set(0, 0, a.trace()),
  determinant: () => (out, a) => out.set(0, 0, determinant(a)),
  dot: () => (out, a, b) => out.set(0, 0, a.dot(b)),
  // It has no cross product, so this is what its user would write.
  cross: () => (out, a, b) => {
    for (let i = 0; i < 3; i++) {
      const j = (i + 1) % 3;
      const k = (i + 2) % 3;
      out.set(i, 0, a.get(j, 0) * b.get(k, 0) - a.get(k, 0) * b.get(j, 0));
    }
    return out;
  },
  scale: (_rows, _cols, factor) => (out, a) => out.setSubMatrix(a, 0, 0).mul(factor),
  divideElements: () => (out, a, b) => out.setSubMatrix(a, 0, 0).div(b),
  min: () => (_out, a, b) => Matrix.min(a, b),
  max: () => (_out, a, b) => Matrix.max(a, b),
  abs: () => (out, a) => out.setSubMatrix(a, 0, 0).abs(),
  add: () => (out, a, b) => out.setSubMatrix(a, 0, 0).add(b),
  subtract: () => (out, a, b) => out.setSubMatrix(a, 0, 0).sub(b),
  transpose: () => (_out, a) => a.transpose(),
  multiplyElements: () => (out, a, b) => out.setSubMatrix(a, 0, 0).mul(b),
  scaleByDiagonal: () => (out, a, d) => {
    const diagonal = d.getColumn(0);
    return out.setSubMatrix(a, 0, 0).mulRowVector(diagonal).mulColumnVector(diagonal);
  },
  addScaled: (_rows, _cols, factor) => (out, a, b) => out.setSubMatrix(a, 0, 0).mul(factor).add(b),
  transformPoints: () => (_out, points, matrix) => points.mmul(new MatrixTransposeView(matrix)),
});
