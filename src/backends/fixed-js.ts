import type { PlainOperand } from "../kernel/matrices.js";
import { plain } from "../kernel/plain.js";
import { fastestArray } from "./arrays.js";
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
  matrix: (values, _rows, _cols, precision) => fastestArray(values, precision),
  values: (matrix) => matrix,
  ...kernelFactories<"plain">(plain),
  trace: (n, precision) => intoMatrix(plain.trace(n, precision)),
  determinant: (n, precision) => intoMatrix(plain.determinant(n, precision)),
});
