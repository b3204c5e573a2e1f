import { batch } from "../kernel/batch.js";
import type { MatrixBatch } from "../kernel/matrices.js";
import { type Backend, defineBackend } from "./backend.js";
import { kernelFactories } from "./kernel-factories.js";

const LENGTH = 64;

export default defineBackend<MatrixBatch>({
  name: "fixed-batch",
  precisions: ["f64", "f32"],
  ownMemory: true,
  batch: LENGTH,
  matrix: (values, rows, cols, precision) => batch.matrix(rows, cols, precision, LENGTH, values),
  values: (matrices) => batch.read(matrices),
  free: (matrices) => batch.free(matrices),
  ...kernelFactories<"batch">(batch),
  trace: batch.trace as Backend<MatrixBatch>["trace"],
  determinant: batch.determinant as Backend<MatrixBatch>["determinant"],
});
