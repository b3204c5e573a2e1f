import { general } from "../../language/inputs.js";
import type { Matrix } from "../../language/matrix.js";
import { type Operation, typed } from "../operation.js";
import { between } from "../random.js";
import { drawPoint, towards } from "./points.js";

const POINT = general(3, 1);

const dot = (a: Matrix, b: Matrix): Matrix => a.transpose().multiply(b);

/** Möller and Trumbore's method, with no early exit. The ray meets the plane at a + u·(b − a) + v·(c − a). */
export const rayTriangle: Operation = {
  name: "ray-triangle",
  suite: "geometry",
  shapes: ["3x1"],
  summary: "the distance and barycentric coordinates at which a ray meets a triangle's plane: that hierarchy's leaf",
  formula: () =>
    typed({
      inputs: { origin: POINT, direction: POINT, a: POINT, b: POINT, c: POINT },
      compute({ origin, direction, a, b, c }) {
        const [ab, ac, offset] = [b, c, origin].map((point) => point.subtract(a));
        const [p, q] = [direction.cross(ac), offset.cross(ab)];
        const [distance, u, v] = [dot(ac, q), dot(offset, p), dot(direction, q)].map((each) =>
          each.divideElements(dot(ab, p)),
        );
        return { distance, u, v };
      },
      baseline({ distance, u, v }, { origin, direction, a, b, c }) {
        const abX = b[0] - a[0];
        const abY = b[1] - a[1];
        const abZ = b[2] - a[2];
        const acX = c[0] - a[0];
        const acY = c[1] - a[1];
        const acZ = c[2] - a[2];
        const offsetX = origin[0] - a[0];
        const offsetY = origin[1] - a[1];
        const offsetZ = origin[2] - a[2];
        const pX = direction[1] * acZ - direction[2] * acY;
        const pY = direction[2] * acX - direction[0] * acZ;
        const pZ = direction[0] * acY - direction[1] * acX;
        const qX = offsetY * abZ - offsetZ * abY;
        const qY = offsetZ * abX - offsetX * abZ;
        const qZ = offsetX * abY - offsetY * abX;
        const per = 1 / (abX * pX + abY * pY + abZ * pZ);
        distance[0] = (acX * qX + acY * qY + acZ * qZ) * per;
        u[0] = (offsetX * pX + offsetY * pY + offsetZ * pZ) * per;
        v[0] = (direction[0] * qX + direction[1] * qY + direction[2] * qZ) * per;
      },
      draw(random) {
        const [a, b, c] = [0, 1, 2].map(() => drawPoint(random, 3, 2));
        const [u, v] = [between(random, -0.25, 1), between(random, -0.25, 1)];
        const origin = drawPoint(random, 3, 10);
        const target = a.map((at, axis) => at + u * (b[axis] - at) + v * (c[axis] - at));
        return { origin, direction: towards(origin, target), a, b, c };
      },
    }),
  // A barycentric coordinate matters as a share of the triangle, however near it is to 0.
  allowance: () => ({ scales: [undefined, [1], [1]] }),
};
