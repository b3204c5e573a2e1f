import { general, positiveDefinite } from "../../language/inputs.js";
import { type Operation, typed } from "../operation.js";
import { TO_BOUND, TO_FREE } from "./jacobians.js";
import { drawLeg } from "./leg.js";
import { transported } from "./plain-steps.js";
import { covarianceAllowance } from "./tracks.js";

export const transport: Operation = {
  name: "transport",
  suite: "tracking",
  shapes: ["6x6"],
  summary: "M = F·T·J, then M·C·Mᵀ: a covariance from one surface to the next",
  formula: () =>
    typed({
      inputs: { F: TO_BOUND, T: general(8, 8), J: TO_FREE, C: positiveDefinite(6) },
      compute: ({ F, T, J, C }) => ({ C: F.multiply(T).multiply(J).similarity(C) }),
      baseline: (out, { F, T, J, C }) => transported(out.C, F, T, J, C),
      draw(random, index) {
        const { toBound, transport, toFree, covariance } = drawLeg(random, index);
        return { F: toBound.values, T: transport.values, J: toFree.values, C: covariance.values };
      },
    }),
  allowance: covarianceAllowance,
};
