import type { PlainOperand, ResidentMatrix } from "../kernel/matrices.js";
import { resident } from "../kernel/resident.js";
import { defineBackend, type Unary } from "./backend.js";
import { kernelFactories } from "./kernel-factories.js";

function intoMatrix(reduce: (a: ResidentMatrix) => number): Unary<ResidentMatrix> {
  // A call site's `out` is always the same, so its view is made once.
  let [viewed, view]: [ResidentMatrix?, PlainOperand?] = [];
  return (out, a) => {
    if (view === undefined || out !== viewed) [viewed, view] = [out, resident.view(out)];
    view[0] = reduce(a);
    return out;
  };
}

export default defineBackend<ResidentMatrix>({
  name: "fixed-simd",
  precisions: ["f64", "f32"],
  ownMemory: true,
  matrix: (values, rows, cols, precision) => resident.matrix(rows, cols, precision, values),
  values: (matrix) => resident.view(matrix),
  free: (matrix) => resident.free(matrix),
  ...kernelFactories<"resident">(resident),
  trace: (n, precision) => intoMatrix(resident.trace(n, precision)),
  determinant: (n, precision) => intoMatrix(resident.determinant(n, precision)),
});
