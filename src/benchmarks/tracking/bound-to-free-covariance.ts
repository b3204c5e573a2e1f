import type { Operation } from "../operation.js";
import { directionOf } from "./helix.js";
import { boundToFreeJacobian } from "./jacobians.js";
import { covarianceAllowance, drawCovariance, drawFrame, drawTrack } from "./tracks.js";

export const boundToFreeCovariance: Operation = {
  name: "bound-to-free-covariance",
  suite: "tracking",
  shapes: ["8x6"],
  formula: "J·C·Jᵀ: a track's covariance from a surface into space",
  draw(random, _rows, _cols, index) {
    const track = drawTrack(random);
    return [boundToFreeJacobian(drawFrame(random, track, index), directionOf(track)), drawCovariance(random)];
  },
  compute: (call, [jacobian, covariance]) => [call("similarity", jacobian, covariance)],
  allowance: covarianceAllowance,
};
