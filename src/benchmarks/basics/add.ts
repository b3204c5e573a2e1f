import type { Operation } from "../operation.js";
import { uniformMatrix } from "../random.js";

export const add: Operation = {
  name: "add",
  suite: "basics",
  shapes: ["4x4", "6x6"],
  formula: "A + B",
  draw: (random, rows, cols) => [uniformMatrix(random, rows, cols), uniformMatrix(random, rows, cols)],
  compute: (call, [a, b]) => [call("add", a, b)],
};
