import { general, positiveDefinite } from "../../language/inputs.js";
import { type Operation, typed } from "../operation.js";
import { between, correlationMatrix, inUnits } from "../random.js";
import { drawBox, drawPoint } from "./points.js";

export const boundsCheck: Operation = {
  name: "bounds-check",
  suite: "geometry",
  shapes: ["2x2"],
  summary: "χ² from a point to where it is clamped into a rectangle, under its covariance",
  formula: () =>
    typed({
      inputs: { point: general(2, 1), low: general(2, 1), high: general(2, 1), C: positiveDefinite(2) },
      compute({ point, low, high, C }) {
        const outside = point.subtract(point.max(low).min(high));
        return { chiSquared: outside.transpose().multiply(C.invertSpd().multiply(outside)) };
      },
      baseline({ chiSquared }, { point, low, high, C }) {
        const x = point[0] - Math.min(Math.max(point[0], low[0]), high[0]);
        const y = point[1] - Math.min(Math.max(point[1], low[1]), high[1]);
        chiSquared[0] = (C[3] * x * x - 2 * C[1] * x * y + C[0] * y * y) / (C[0] * C[3] - C[1] * C[1]);
      },
      draw: (random) => ({
        point: drawPoint(random, 2, 3),
        ...drawBox(random, 2, 1),
        C: inUnits(correlationMatrix(random, 2, 0.5), [between(random, 0.2, 2), between(random, 0.2, 2)]).values,
      }),
    }),
};
