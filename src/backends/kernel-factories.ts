import type { MatrixIn, Way } from "../kernel/matrices.js";
import type { Operations } from "../kernel/operations.js";
import { type EntrywiseName, forEachEntrywise } from "../language/scalars.js";
import type { Backend, Factory, Precision } from "./backend.js";

type AnyShape<W extends Way> = Backend<MatrixIn<W, number, number, Precision>>;

/** The kernel's functions have the harness's signatures already, so nearly all are timed as they are. */
export function kernelFactories<W extends Way>(
  kernel: Operations<W>,
): Pick<AnyShape<W>, Exclude<Factory, "fuse" | "trace" | "determinant">> {
  const { multiply, multiplyABt, multiplyAtB, similarity, invert, invertSpd, solve, solveSpd, cholesky, transpose } =
    kernel;
  return {
    ...{ multiply, multiplyABt, multiplyAtB, similarity, invert, invertSpd, solve, solveSpd, cholesky, transpose },
    ...(forEachEntrywise((name) => kernel[name]) as Pick<AnyShape<W>, EntrywiseName>),
    // The harness knows shapes only at run time, where the kernel checks them; to the compiler, n×1 is not "any shape".
    scaleByDiagonal: kernel.scaleByDiagonal as AnyShape<W>["scaleByDiagonal"],
    cross: kernel.cross as AnyShape<W>["cross"],
    scale(rows, cols, factor, precision) {
      const scale = kernel.scale(rows, cols, precision);
      return (out, a) => scale(out, a, factor);
    },
    addScaled(rows, cols, factor, precision) {
      const addScaled = kernel.addScaled(rows, cols, precision);
      return (out, a, b) => addScaled(out, a, b, factor);
    },
    eigenSymmetric(n, precision) {
      const decompose: CallableFunction = kernel.eigenSymmetric(n, precision);
      return (outs, a) => decompose(outs[0], outs[1], a) && outs;
    },
    svd(m, n, precision) {
      const decompose: CallableFunction = kernel.svd(m, n, precision);
      return (outs, a) => decompose(outs[0], outs[1], outs[2], a) && outs;
    },
    qr(m, n, precision) {
      const decompose = kernel.qr(m, n, precision);
      return (outs, a) => decompose(outs[0], outs[1], a) && outs;
    },
    dot: (n, precision) => kernel.multiplyAtB<number, number, number, Precision>(1, n, 1, precision),
    transformPoints: (count, precision) =>
      kernel.multiplyABt<number, number, number, Precision>(count, 4, 4, precision),
  };
}
