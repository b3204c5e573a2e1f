import type { Operation } from "../operation.js";
import { uniformMatrix } from "../random.js";

export const diagonalScaling: Operation = {
  name: "diagonal-scaling",
  suite: "basics",
  shapes: ["4x4", "6x6"],
  formula: "D·A·D, with D given as a vector",
  draw: (random, rows, cols) => [uniformMatrix(random, rows, cols), uniformMatrix(random, rows, 1)],
  compute: (call, [a, d]) => [call("scaleByDiagonal", a, d)],
};
