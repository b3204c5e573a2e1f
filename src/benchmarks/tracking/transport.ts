import type { Operation } from "../operation.js";
import { drawLeg } from "./leg.js";
import { covarianceAllowance } from "./tracks.js";

export const transport: Operation = {
  name: "transport",
  suite: "tracking",
  shapes: ["6x6"],
  formula: "M = F·T·J, then M·C·Mᵀ: a covariance from one surface to the next",
  draw(random, _rows, _cols, index) {
    const leg = drawLeg(random, index);
    return [leg.toBound, leg.transport, leg.toFree, leg.covariance];
  },
  compute: (call, [f, t, j, covariance]) => [
    call("similarity", call("multiply", call("multiply", f, t), j), covariance),
  ],
  allowance: covarianceAllowance,
};
