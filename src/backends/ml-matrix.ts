/** ml-matrix's products allocate their result. Where it has an in-place method, that writes to `out`. */
import { CholeskyDecomposition, LuDecomposition, Matrix } from "ml-matrix";
import { defineBackend } from "./backend.js";

export default defineBackend<Matrix>({
  name: "ml-matrix",
  precisions: ["f64"],
  matrix: (values, rows, cols) => Matrix.from1DArray(rows, cols, Array.from(values)),
  values: (matrix) => matrix.to1DArray(),
  multiply: () => (_out, a, b) => a.mmul(b),
  similarity: () => (_out, a, b) => a.mmul(b).mmul(a.transpose()),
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
  add: () => (out, a, b) => out.setSubMatrix(a, 0, 0).add(b),
  subtract: () => (out, a, b) => out.setSubMatrix(a, 0, 0).sub(b),
  transpose: () => (_out, a) => a.transpose(),
  multiplyElements: () => (out, a, b) => out.setSubMatrix(a, 0, 0).mul(b),
  scaleByDiagonal: () => (out, a, d) => {
    const diagonal = d.getColumn(0);
    return out.setSubMatrix(a, 0, 0).mulRowVector(diagonal).mulColumnVector(diagonal);
  },
  addScaled: (_rows, _cols, factor) => (out, a, b) => out.setSubMatrix(a, 0, 0).mul(factor).add(b),
  transformPoints: () => (_out, points, matrix) => points.mmul(matrix.transpose()),
});
