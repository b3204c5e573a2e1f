import { symmetric } from "../../language/inputs.js";
import type { Operation } from "../operation.js";
import { TO_BOUND } from "./jacobians.js";
import { drawLeg } from "./leg.js";
import { covarianceAllowance, propagated } from "./tracks.js";

export const freeToBoundCovariance: Operation = {
  name: "free-to-bound-covariance",
  suite: "tracking",
  shapes: ["6x8"],
  summary: "F·C·Fᵀ: a track's covariance from space onto a surface",
  formula: () => ({
    inputs: { F: TO_BOUND, C: symmetric(8) },
    compute: ({ F, C }) => ({ C: F.similarity(C) }),
    draw(random, index) {
      const { toBound, transport, toFree, covariance } = drawLeg(random, index);
      return { F: toBound.values, C: propagated(transport, propagated(toFree, covariance)).values };
    },
  }),
  allowance: covarianceAllowance,
};
