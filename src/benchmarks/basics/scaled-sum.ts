import type { Operation } from "../operation.js";
import { uniformMatrix } from "../random.js";

/** Exact in both precisions, and no power of two. */
const ALPHA = 0.8125;

export const scaledSum: Operation = {
  name: "scaled-sum",
  suite: "basics",
  shapes: ["4x4", "8x8"],
  formula: "α·A + B",
  draw: (random, rows, cols) => [uniformMatrix(random, rows, cols), uniformMatrix(random, rows, cols)],
  compute: (call, [a, b]) => [call("addScaled", a, b, ALPHA)],
};
