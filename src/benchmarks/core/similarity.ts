import type { Operation } from "../operation.js";
import { uniformMatrix } from "../random.js";

export const similarity: Operation = {
  name: "similarity",
  suite: "core",
  shapes: ["4x4", "6x6", "6x8", "8x8"],
  formula: "A·B·Aᵀ for a general B; 6x8 is (6×8)(8×8)(8×6)",
  draw: (random, rows, cols) => [uniformMatrix(random, rows, cols), uniformMatrix(random, cols, cols)],
  compute: (call, [a, b]) => [call("similarity", a, b)],
};
