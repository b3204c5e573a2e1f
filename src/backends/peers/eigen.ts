/**
 * Eigen, compiled to WebAssembly. Making and freeing a matrix costs several times a small product, so everything but
 * the inverse, the transpose and the decompositions is done in place. Its `transposeSelf` allocates too, and prints.
 */
import type eigen from "eigen";
import type { Backend, Binary, Unary } from "../backend.js";

type Eigen = typeof eigen.default;
/** Each has `delete`, which the package's types leave out. */
type Matrix = InstanceType<Eigen["Matrix"]> & { delete?(): void };

type Solution = ReturnType<Eigen["Solvers"]["eigenSolve"]>;

function copy(out: Matrix, a: Matrix): Matrix {
  out.setBlock(0, 0, a);
  return out;
}

function holding(out: Matrix, value: number): Matrix {
  out.set(0, 0, value);
  return out;
}

const invert = (): Unary<Matrix> => (_out, a) => a.inverse();

export async function adapt(library: Eigen): Promise<Backend<Matrix>> {
  await library.ready;
  const { Matrix, Decompositions, Solvers, GC } = library;

  /** `matMulSelf` gives its matrix the product's shape. So `out` is first multiplied into the shape of `a`. */
  function multiply(_m: number, k: number, n: number): Binary<Matrix> {
    if (k === n) return (out, a, b) => copy(out, a).matMulSelf(b);
    const reshaping = new Matrix(n, k);
    return (out, a, b) => copy(out.matMulSelf(reshaping), a).matMulSelf(b);
  }

  /** The package also lists each object for its own collector, which would otherwise grow without end. */
  function free(object: object): void {
    (object as Matrix).delete?.();
    GC.objects.delete(object as Matrix);
  }

  /** It solves for any square matrix, in complex numbers. */
  function realParts(out: Matrix, complex: Solution["eigenvalues"], rows: number, cols: number): void {
    for (let i = 0; i < rows; i++) {
      for (let j = 0; j < cols; j++) {
        const entry = complex.get(i, j);
        out.set(i, j, entry.real());
        free(entry);
      }
    }
    free(complex);
  }

  return {
    name: "eigen",
    precisions: ["f64"],
    ownMemory: true,
    matrix(values, rows, cols) {
      const matrix = new Matrix(rows, cols);
      for (let at = 0; at < rows * cols; at++) matrix.set(Math.floor(at / cols), at % cols, values[at]);
      return matrix;
    },
    values: (matrix, rows, cols) =>
      Array.from({ length: rows * cols }, (_, at) => matrix.get(Math.floor(at / cols), at % cols)),
    free,
    multiply,
    invert,
    invertSpd: invert,
    cholesky: () => (_out, a) => Decompositions.cholesky(a).L,
    eigenSymmetric: (n) => (outs, a) => {
      const { eigenvalues, eigenvectors } = Solvers.eigenSolve(a, true);
      realParts(outs[0], eigenvalues, n, 1);
      realParts(outs[1], eigenvectors, n, n);
      return outs;
    },
    svd: () => (_outs, a) => {
      const { U, sv, V } = Decompositions.svd(a, true);
      return [U, sv, V];
    },
    // Its Q is always square.
    qr: (m, n) =>
      m > n
        ? undefined
        : (_outs, a) => {
            const { Q, R } = Decompositions.qr(a);
            return [Q, R];
          },
    determinant: () => (out, a) => holding(out, a.det()),
    dot: () => (out, a, b) => holding(out, a.dot(b)),
    scale: (_rows, _cols, factor) => (out, a) => copy(out, a).mulSelf(factor),
    add: () => (out, a, b) => copy(out, a).matAddSelf(b),
    subtract: () => (out, a, b) => copy(out, a).matSubSelf(b),
    addScaled: (_rows, _cols, factor) => (out, a, b) => copy(out, a).mulSelf(factor).matAddSelf(b),
    transpose: () => (_out, a) => a.transpose(),
  };
}
