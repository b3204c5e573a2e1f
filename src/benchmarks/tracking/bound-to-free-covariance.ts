import { positiveDefinite } from "../../language/inputs.js";
import { type Operation, typed } from "../operation.js";
import { scratch } from "../scratch.js";
import { directionOf } from "./helix.js";
import { boundToFreeJacobian, TO_FREE } from "./jacobians.js";
import { toFree } from "./plain-steps.js";
import { covarianceAllowance, drawCovariance, drawFrame, drawTrack } from "./tracks.js";

const half = scratch(48);

export const boundToFreeCovariance: Operation = {
  name: "bound-to-free-covariance",
  suite: "tracking",
  shapes: ["8x6"],
  summary: "J·C·Jᵀ: a track's covariance from a surface into space",
  formula: () =>
    typed({
      inputs: { J: TO_FREE, C: positiveDefinite(6) },
      compute: ({ J, C }) => ({ C: J.similarity(C) }),
      baseline(out, { J, C }) {
        const JC = half(C);
        toFree(JC, J, C, 6);
        toFree(out.C, J, JC, 8);
      },
      draw(random, index) {
        const track = drawTrack(random);
        const jacobian = boundToFreeJacobian(drawFrame(random, track, index), directionOf(track));
        return { J: jacobian.values, C: drawCovariance(random).values };
      },
    }),
  allowance: covarianceAllowance,
};
