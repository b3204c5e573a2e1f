import type { Operation } from "../operation.js";
import { uniformMatrix } from "../random.js";

export const freeToBound: Operation = {
  name: "free-to-bound",
  suite: "core",
  shapes: ["6x8"],
  formula: "(6×6)(6×8), as the Fast5x5 study defines it",
  draw: (random, rows, cols) => [uniformMatrix(random, rows, rows), uniformMatrix(random, rows, cols)],
  compute: (call, [a, b]) => [call("multiply", a, b)],
};
