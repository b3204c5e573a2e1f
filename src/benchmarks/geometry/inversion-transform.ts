import { product, transposed } from "../../language/algebra.js";
import { general } from "../../language/inputs.js";
import { fromRows, type NumberGrid } from "../../reference/matrix.js";
import { F64 } from "../../reference/noise.js";
import type { Operation } from "../operation.js";
import { between, type Random, withSingularValues } from "../random.js";
import { drawPoint } from "./points.js";

const powerOfTen = (random: Random, low: number, high: number): number => 10 ** between(random, low, high);

/** Scales each axis, rotates, and moves by up to 1 to 1,000 on each axis. */
function placement(random: Random, scales: number[]): NumberGrid {
  const { values: rotation } = withSingularValues(random, [1, 1, 1]);
  const shift = drawPoint(random, 3, powerOfTen(random, 0, 3));
  return fromRows([
    ...shift.map((by, i) => [...scales.map((scale, j) => rotation[3 * i + j] * scale), by]),
    [0, 0, 0, 1],
  ]);
}

/** Its size is 0.01 to 100, and each axis is stretched or squeezed by up to ten times. */
function model(random: Random): NumberGrid {
  const size = powerOfTen(random, -2, 2);
  return placement(
    random,
    [0, 1, 2].map(() => size * powerOfTen(random, -1, 1)),
  );
}

/** A perspective of 20° to 100°, from a near plane at 0.01 to 1 to a far one at 100 to 10,000. */
function viewProjection(random: Random): NumberGrid {
  const zoom = 1 / Math.tan((between(random, 20, 100) * Math.PI) / 360);
  const [aspect, near, far] = [between(random, 0.5, 2), powerOfTen(random, -2, 0), powerOfTen(random, 2, 4)];
  const projection = fromRows([
    [zoom / aspect, 0, 0, 0],
    [0, zoom, 0, 0],
    [0, 0, (far + near) / (near - far), (2 * far * near) / (near - far)],
    [0, 0, -1, 0],
  ]);
  return product(F64, projection, placement(random, [1, 1, 1]));
}

export function drawTransform(random: Random): NumberGrid {
  const a = random() < 0.5 ? model(random) : viewProjection(random);
  return random() < 0.5 ? a : transposed(a);
}

export const inversionTransform: Operation = {
  name: "inversion-transform",
  suite: "geometry",
  shapes: ["4x4"],
  summary: "A⁻¹ for a model or view-projection matrix, stored by rows or by columns",
  formula: () => ({
    inputs: { a: general(4, 4) },
    compute: ({ a }) => ({ inverse: a.invert() }),
    draw: (random) => ({ a: drawTransform(random).values }),
  }),
};
