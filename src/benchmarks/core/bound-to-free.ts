import type { Operation } from "../operation.js";
import { uniformMatrix } from "../random.js";

export const boundToFree: Operation = {
  name: "bound-to-free",
  suite: "core",
  shapes: ["6x8"],
  formula: "(6×8)(8×8), as the Fast5x5 study defines it",
  draw: (random, rows, cols) => [uniformMatrix(random, rows, cols), uniformMatrix(random, cols, cols)],
  compute: (call, [a, b]) => [call("multiply", a, b)],
};
