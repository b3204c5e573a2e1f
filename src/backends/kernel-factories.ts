import type { Matrix, Way } from "../kernel/matrices.js";
import type { Operations } from "../kernel/operations.js";
import type { Backend, Precision, Primitive } from "./backend.js";

/** The kernel's functions have the harness's signatures already, so nearly all are timed as they are. */
export function kernelFactories<W extends Way>(
  kernel: Operations<W>,
): Pick<Backend<Matrix<W, number, number, Precision>>, Primitive> {
  const { multiply, similarity, invert, invertSpd, add, subtract, transpose, multiplyElements } = kernel;
  return {
    ...{ multiply, similarity, invert, invertSpd, add, subtract, transpose, multiplyElements },
    // The harness knows shapes only at run time, where the kernel checks them; to the compiler, n×1 is not "any shape".
    scaleByDiagonal: kernel.scaleByDiagonal as Backend<Matrix<W, number, number, Precision>>["scaleByDiagonal"],
    addScaled(rows, cols, factor, precision) {
      const addScaled = kernel.addScaled(rows, cols, precision);
      return (out, a, b) => addScaled(out, a, b, factor);
    },
    transformPoints: (count, precision) =>
      kernel.multiplyABt<number, number, number, Precision>(count, 4, 4, precision),
  };
}
