import type { PlainOperand } from "../kernel/matrices.js";
import { plain } from "../kernel/plain.js";
import { defineBackend } from "./backend.js";
import { kernelFactories } from "./kernel-factories.js";

export default defineBackend<PlainOperand>({
  name: "fixed-js",
  precisions: ["f64", "f32"],
  matrix: (values, rows, cols, precision) => plain.matrix(rows, cols, precision, values),
  values: (matrix) => matrix,
  ...kernelFactories<"plain">(plain),
});
