import { general } from "../../language/inputs.js";
import { type Operation, typed } from "../operation.js";
import { drawBox, drawPoint, towards } from "./points.js";

const AXES = ["X", "Y", "Z"];
const PARTS = ["low", "high", "origin", "perDirection"];

/**
 * The slab test. As in a ray tracer, each input holds one coordinate of all four boxes, and the ray's origin and
 * reciprocal direction are repeated four times before it meets its first node.
 */
export const rayBox: Operation = {
  name: "ray-box",
  suite: "geometry",
  shapes: ["4x1"],
  summary: "a ray's entry and exit distances for four boxes: one node of a 4-wide bounding volume hierarchy",
  formula: () =>
    typed({
      inputs: Object.fromEntries(AXES.flatMap((axis) => PARTS.map((part) => [`${part}${axis}`, general(4, 1)]))),
      compute(given) {
        const slabs = AXES.map((axis) => {
          const [low, high, origin, perDirection] = PARTS.map((part) => given[`${part}${axis}`]);
          const [first, second] = [low, high].map((side) => side.subtract(origin).multiplyElements(perDirection));
          return { entry: first.min(second), exit: first.max(second) };
        });
        return slabs.reduce((a, b) => ({ entry: a.entry.max(b.entry), exit: a.exit.min(b.exit) }));
      },
      baseline({ entry, exit }, given) {
        for (let i = 0; i < 4; i++) {
          const x1 = (given.lowX[i] - given.originX[i]) * given.perDirectionX[i];
          const x2 = (given.highX[i] - given.originX[i]) * given.perDirectionX[i];
          const y1 = (given.lowY[i] - given.originY[i]) * given.perDirectionY[i];
          const y2 = (given.highY[i] - given.originY[i]) * given.perDirectionY[i];
          const z1 = (given.lowZ[i] - given.originZ[i]) * given.perDirectionZ[i];
          const z2 = (given.highZ[i] - given.originZ[i]) * given.perDirectionZ[i];
          entry[i] = Math.max(Math.min(x1, x2), Math.min(y1, y2), Math.min(z1, z2));
          exit[i] = Math.min(Math.max(x1, x2), Math.max(y1, y2), Math.max(z1, z2));
        }
      },
      draw(random) {
        const boxes = [0, 1, 2, 3].map(() => drawBox(random, 3, 3));
        const origin = drawPoint(random, 3, 20);
        const direction = towards(origin, drawPoint(random, 3, 3));
        return Object.fromEntries(
          AXES.flatMap((axis, at) => [
            [`low${axis}`, boxes.map(({ low }) => low[at])],
            [`high${axis}`, boxes.map(({ high }) => high[at])],
            [`origin${axis}`, boxes.map(() => origin[at])],
            [`perDirection${axis}`, boxes.map(() => 1 / direction[at])],
          ]),
        );
      },
    }),
};
