import { symmetric } from "../../language/inputs.js";
import { type Operation, typed } from "../operation.js";
import { scratch } from "../scratch.js";
import { TO_BOUND } from "./jacobians.js";
import { drawLeg } from "./leg.js";
import { toBound as boundOf } from "./plain-steps.js";
import { covarianceAllowance, propagated } from "./tracks.js";

const half = scratch(48);

export const freeToBoundCovariance: Operation = {
  name: "free-to-bound-covariance",
  suite: "tracking",
  shapes: ["6x8"],
  summary: "F·C·Fᵀ: a track's covariance from space onto a surface",
  formula: () =>
    typed({
      inputs: { F: TO_BOUND, C: symmetric(8) },
      compute: ({ F, C }) => ({ C: F.similarity(C) }),
      baseline(out, { F, C }) {
        const FC = half(C);
        boundOf(FC, F, C, 8);
        boundOf(out.C, F, FC, 6);
      },
      draw(random, index) {
        const { toBound, transport, toFree, covariance } = drawLeg(random, index);
        return { F: toBound.values, C: propagated(transport, propagated(toFree, covariance)).values };
      },
    }),
  allowance: covarianceAllowance,
};
