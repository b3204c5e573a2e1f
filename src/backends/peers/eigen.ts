/**
 * Eigen, compiled to WebAssembly. Making and freeing a matrix costs several times a small product, so everything but
 * the inverse, the transpose and the decompositions is done in place. Its `transposeSelf` allocates too, and prints.
 */
import type eigen from "eigen";
import type { Backend, Binary, Unary } from "../backend.js";

type Eigen = typeof eigen.default;
/** Each has `delete`, which the package's types leave out. */
type Matrix = InstanceType<Eigen["Matrix"]> & { delete?(): void };

type Complex = InstanceType<Eigen["Complex"]>;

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

  /** Its eigensolver is for any square matrix, and gives matrices of complex numbers. */
  function realPart(entry: number | Complex): number {
    if (typeof entry === "number") return entry;
    const real = entry.real();
    free(entry);
    return real;
  }

  /** No other function of its own takes those. */
  function copyReal(out: Matrix, complex: Matrix, rows: number, cols: number): Matrix {
    for (let i = 0; i < rows; i++) for (let j = 0; j < cols; j++) out.set(i, j, realPart(complex.get(i, j)));
    free(complex);
    return out;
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
      Array.from({ length: rows * cols }, (_, at) => realPart(matrix.get(Math.floor(at / cols), at % cols))),
    free,
    multiply,
    invert,
    invertSpd: invert,
    cholesky: () => (_out, a) => Decompositions.cholesky(a).L,
    eigenSymmetric: (n) => (outs, a) => {
      const { eigenvalues, eigenvectors }: Record<"eigenvalues" | "eigenvectors", object> = Solvers.eigenSolve(a, true);
      const results = [eigenvalues, eigenvectors] as Matrix[];
      // A formula that goes on from them has them sorted into real matrices first, unless they come in order, as one or two may.
      return n > 2 ? results : results.map((complex, at) => copyReal(outs[at], complex, n, at === 0 ? 1 : n));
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
