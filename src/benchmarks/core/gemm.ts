import type { Operation } from "../operation.js";
import { uniformMatrix } from "../random.js";

export const gemm: Operation = {
  name: "gemm",
  suite: "core",
  shapes: ["4x4", "6x6", "6x8", "8x8"],
  formula: "A·B; 6x8 is (6×8)(8×6)",
  draw: (random, rows, cols) => [uniformMatrix(random, rows, cols), uniformMatrix(random, cols, rows)],
  compute: (call, [a, b]) => [call("multiply", a, b)],
};
