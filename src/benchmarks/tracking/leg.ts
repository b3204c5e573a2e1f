import type { NumberGrid } from "../../reference/matrix.js";
import { between, type Random } from "../random.js";
import { directionOf, step, withPathCorrection } from "./helix.js";
import { boundToFreeJacobian, freeToBoundJacobian } from "./jacobians.js";
import { drawCovariance, drawFrame, drawTrack } from "./tracks.js";

/** A track's way from one surface to the next. */
export interface Leg {
  covariance: NumberGrid;
  toFree: NumberGrid;
  transport: NumberGrid;
  toBound: NumberGrid;
}

/** Sixteen successive indices give every pair of surface kinds. */
export function drawLeg(random: Random, index: number): Leg {
  const start = drawTrack(random);
  const { end, jacobian } = step(start, between(random, 20, 200));
  const arrival = drawFrame(random, end, index >> 2);
  return {
    covariance: drawCovariance(random),
    toFree: boundToFreeJacobian(drawFrame(random, start, index), directionOf(start)),
    transport: withPathCorrection(jacobian, end, arrival.normal),
    toBound: freeToBoundJacobian(arrival, directionOf(end)),
  };
}
