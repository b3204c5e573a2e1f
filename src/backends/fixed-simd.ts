import type { ResidentMatrix } from "../kernel/matrices.js";
import { resident } from "../kernel/resident.js";
import { defineBackend } from "./backend.js";
import { kernelFactories } from "./kernel-factories.js";

export default defineBackend<ResidentMatrix>({
  name: "fixed-simd",
  precisions: ["f64", "f32"],
  matrix: (values, rows, cols, precision) => resident.matrix(rows, cols, precision, values),
  values: (matrix) => resident.read(matrix),
  free: (matrix) => resident.free(matrix),
  ...kernelFactories<"resident">(resident),
});
