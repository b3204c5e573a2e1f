import { general } from "../../language/inputs.js";
import type { Operation } from "../operation.js";
import { between, withSingularValues } from "../random.js";
import { drawBox, drawPoint } from "./points.js";

/** Arvo's method: the centre goes through M, and the half sides through |M|. */
export const transformBox: Operation = {
  name: "transform-box",
  suite: "geometry",
  shapes: ["3x3"],
  summary: "the axis-aligned box around a box that is transformed by M and shifted",
  formula: () => ({
    inputs: { M: general(3, 3), shift: general(3, 1), low: general(3, 1), high: general(3, 1) },
    compute({ M, shift, low, high }) {
      const centre = M.multiply(low.add(high).scale(0.5)).add(shift);
      const halves = M.abs().multiply(high.subtract(low).scale(0.5));
      return { low: centre.subtract(halves), high: centre.add(halves) };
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
