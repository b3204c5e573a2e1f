import type { Operation } from "../operation.js";
import { uniformMatrix } from "../random.js";

export const matvec: Operation = {
  name: "matvec",
  suite: "basics",
  shapes: ["4x4", "6x6", "8x8"],
  formula: "A·x",
  draw: (random, rows, cols) => [uniformMatrix(random, rows, cols), uniformMatrix(random, cols, 1)],
  compute: (call, [a, x]) => [call("multiply", a, x)],
};
