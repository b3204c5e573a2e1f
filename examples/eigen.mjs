// Eigen, compiled to WebAssembly: its set-up is awaited, and its matrices are freed by hand.
import eig from "eigen";

await eig.ready;

// The package also lists each matrix for its own collector, which would otherwise grow without end.
function free(matrix) {
  matrix.delete();
  eig.GC.objects.delete(matrix);
}

export default {
  name: "eigen",
  precisions: ["f64"],
  matrix(values, rows, cols) {
    const matrix = new eig.Matrix(rows, cols);
    for (let at = 0; at < rows * cols; at++) matrix.set(Math.floor(at / cols), at % cols, values[at]);
    return matrix;
  },
  values: (matrix, rows, cols) =>
    Array.from({ length: rows * cols }, (_, at) => matrix.get(Math.floor(at / cols), at % cols)),
  free,
  multiply: () => (_out, a, b) => a.matMul(b),
  // The harness frees what a call returns; temporaries are the adapter's own.
  similarity: () => (_out, a, b) => {
    const half = a.matMul(b);
    const transposed = a.transpose();
    const result = half.matMul(transposed);
    free(half);
    free(transposed);
    return result;
  },
  invert: () => (_out, a) => a.inverse(),
  invertSpd: () => (_out, a) => a.inverse(),
  add: () => (_out, a, b) => a.matAdd(b),
  subtract: () => (_out, a, b) => a.matSub(b),
  transpose: () => (_out, a) => a.transpose(),
};
