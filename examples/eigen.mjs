// Eigen, compiled to WebAssembly: its set-up is awaited, and its matrices are freed by hand.
// A short form of the built-in backend `eigen`, which is the one to race.
import eig from "eigen";

await eig.ready;

// The package also lists each matrix for its own collector, which would otherwise grow without end.
function free(matrix) {
  matrix.delete();
  eig.GC.objects.delete(matrix);
}

export default {
  name: "eigen",
  ownMemory: true,
  precisions: ["f64"],
  matrix(values, rows, cols) {
    const matrix = new eig.Matrix(rows, cols);
    for (let at = 0; at < rows * cols; at++) matrix.set(Math.floor(at / cols), at % cols, values[at]);
    return matrix;
  },
  values: (matrix, rows, cols) =>
    Array.from({ length: rows * cols }, (_, at) => matrix.get(Math.floor(at / cols), at % cols)),
  free,
  // In place where the shapes allow it, since making a matrix costs several times a small product.
  multiply(_m, k, n) {
    if (k !== n) return (_out, a, b) => a.matMul(b);
    return (out, a, b) => {
      out.setBlock(0, 0, a);
      return out.matMulSelf(b);
    };
  },
  // The harness frees what a call returns.
  invert: () => (_out, a) => a.inverse(),
  transpose: () => (_out, a) => a.transpose(),
};
