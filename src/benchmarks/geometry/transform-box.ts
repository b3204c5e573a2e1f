import { general } from "../../language/inputs.js";
import { type Operation, typed } from "../operation.js";
import { between, withSingularValues } from "../random.js";
import { drawBox, drawPoint } from "./points.js";

/** Arvo's method: the centre goes through M, and the half sides through |M|. */
export const transformBox: Operation = {
  name: "transform-box",
  suite: "geometry",
  shapes: ["3x3"],
  summary: "the axis-aligned box around a box that is transformed by M and shifted",
  formula: () =>
    typed({
      inputs: { M: general(3, 3), shift: general(3, 1), low: general(3, 1), high: general(3, 1) },
      compute({ M, shift, low, high }) {
        const centre = M.multiply(low.add(high).scale(0.5)).add(shift);
        const halves = M.abs().multiply(high.subtract(low).scale(0.5));
        return { low: centre.subtract(halves), high: centre.add(halves) };
      },
      baseline(out, { M, shift, low, high }) {
        const x = (low[0] + high[0]) / 2;
        const y = (low[1] + high[1]) / 2;
        const z = (low[2] + high[2]) / 2;
        const halfX = (high[0] - low[0]) / 2;
        const halfY = (high[1] - low[1]) / 2;
        const halfZ = (high[2] - low[2]) / 2;
        for (let i = 0, at = 0; i < 3; i++, at += 3) {
          const centre = M[at] * x + M[at + 1] * y + M[at + 2] * z + shift[i];
          const half = Math.abs(M[at]) * halfX + Math.abs(M[at + 1]) * halfY + Math.abs(M[at + 2]) * halfZ;
          out.low[i] = centre - half;
          out.high[i] = centre + half;
        }
      },
      draw: (random) => ({
        M: withSingularValues(
          random,
          [0, 1, 2].map(() => between(random, 0.5, 2)),
        ).values,
        shift: drawPoint(random, 3, 10),
        ...drawBox(random, 3, 10),
      }),
    }),
};
