import type { Operation } from "../operation.js";
import { drawLeg } from "./leg.js";
import { covarianceAllowance, propagated } from "./tracks.js";

export const freeToBoundCovariance: Operation = {
  name: "free-to-bound-covariance",
  suite: "tracking",
  shapes: ["6x8"],
  formula: "F·C·Fᵀ: a track's covariance from space onto a surface",
  draw(random, _rows, _cols, index) {
    const { toBound, transport, toFree, covariance } = drawLeg(random, index);
    return [toBound, propagated(transport, propagated(toFree, covariance))];
  },
  compute: (call, [jacobian, covariance]) => [call("similarity", jacobian, covariance)],
  allowance: covarianceAllowance,
};
