import type { Operation } from "../operation.js";
import { uniformMatrix } from "../random.js";

export const elementwiseProduct: Operation = {
  name: "elementwise-product",
  suite: "basics",
  shapes: ["4x4", "8x8"],
  formula: "A∘B, entry by entry",
  draw: (random, rows, cols) => [uniformMatrix(random, rows, cols), uniformMatrix(random, rows, cols)],
  compute: (call, [a, b]) => [call("multiplyElements", a, b)],
};
