import type { PlainOperand } from "../kernel/matrices.js";
import { plain } from "../kernel/plain.js";
import { defineBackend, type Unary } from "./backend.js";
import { kernelFactories } from "./kernel-factories.js";

const intoMatrix =
  (reduce: (a: PlainOperand) => number): Unary<PlainOperand> =>
  (out, a) => {
    out[0] = reduce(a);
    return out;
  };

export default defineBackend<PlainOperand>({
  name: "fixed-js",
  precisions: ["f64", "f32"],
  matrix: (values, rows, cols, precision) => plain.matrix(rows, cols, precision, values),
  values: (matrix) => matrix,
  ...kernelFactories<"plain">(plain),
  trace: (n, precision) => intoMatrix(plain.trace(n, precision)),
  determinant: (n, precision) => intoMatrix(plain.determinant(n, precision)),
});
