import type { Operation } from "../operation.js";
import { uniformMatrix } from "../random.js";

export const transpose: Operation = {
  name: "transpose",
  suite: "basics",
  shapes: ["4x4", "6x8"],
  formula: "Aᵀ",
  draw: (random, rows, cols) => [uniformMatrix(random, rows, cols)],
  compute: (call, [a]) => [call("transpose", a)],
};
