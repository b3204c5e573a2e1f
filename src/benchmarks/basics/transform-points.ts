import type { Operation } from "../operation.js";
import { uniformMatrix } from "../random.js";

const POINTS = 32;

export const transformPoints: Operation = {
  name: "transform-points",
  suite: "basics",
  shapes: ["4x4"],
  formula: "a 4×4 transform applied to a block of 32 homogeneous points",
  draw: (random, rows, cols) => [uniformMatrix(random, POINTS, cols), uniformMatrix(random, rows, cols)],
  compute: (call, [points, transform]) => [call("transformPoints", points, transform)],
};
