import type { Shape } from "../../src/compiler/routines.js";

/** The shapes that `plain` has functions for. An operation gets one when all its operands are listed or are vectors. */
export const SHAPES: Shape[] = [
  // Every shape up to 3×3, where loops would take longer to start than to run.
  ...[1, 2, 3].flatMap((rows) => [1, 2, 3].map((cols): Shape => [rows, cols])),
  [3, 4], // an affine transform
  [4, 3],
  [4, 4],
  [5, 5],
  [6, 6],
  [7, 7],
  [8, 8],
  [6, 8], // track parameters, free to bound
  [8, 6], // and bound to free
  [2, 6], // a 2-D measurement of a 6-D state
  [6, 2], // and its Kalman gain
  [3, 6], // a 3-D measurement
  [6, 3], // and its gain
  [4, 7], // a box measured by a 7-state object tracker
  [7, 4],
  [4, 8], // and by an 8-state one
  [8, 4],
  [32, 4], // a block of homogeneous points
];
