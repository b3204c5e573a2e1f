import type { Entries } from "../../kernel/entries.js";
import { product, transposed } from "../../language/algebra.js";
import { general } from "../../language/inputs.js";
import { fromRows, type NumberGrid } from "../../reference/matrix.js";
import { F64 } from "../../reference/noise.js";
import { type Operation, typed } from "../operation.js";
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

/** Laplace's expansion by the 2×2 minors of the top two rows and of the lower two. It never pivots. */
function invertByMinors(out: Entries, a: Entries): void {
  const top01 = a[0] * a[5] - a[1] * a[4];
  const top02 = a[0] * a[6] - a[2] * a[4];
  const top03 = a[0] * a[7] - a[3] * a[4];
  const top12 = a[1] * a[6] - a[2] * a[5];
  const top13 = a[1] * a[7] - a[3] * a[5];
  const top23 = a[2] * a[7] - a[3] * a[6];
  const low01 = a[8] * a[13] - a[9] * a[12];
  const low02 = a[8] * a[14] - a[10] * a[12];
  const low03 = a[8] * a[15] - a[11] * a[12];
  const low12 = a[9] * a[14] - a[10] * a[13];
  const low13 = a[9] * a[15] - a[11] * a[13];
  const low23 = a[10] * a[15] - a[11] * a[14];
  const per = 1 / (top01 * low23 - top02 * low13 + top03 * low12 + top12 * low03 - top13 * low02 + top23 * low01);
  out[0] = (a[5] * low23 - a[6] * low13 + a[7] * low12) * per;
  out[1] = (a[2] * low13 - a[1] * low23 - a[3] * low12) * per;
  out[2] = (a[13] * top23 - a[14] * top13 + a[15] * top12) * per;
  out[3] = (a[10] * top13 - a[9] * top23 - a[11] * top12) * per;
  out[4] = (a[6] * low03 - a[4] * low23 - a[7] * low02) * per;
  out[5] = (a[0] * low23 - a[2] * low03 + a[3] * low02) * per;
  out[6] = (a[14] * top03 - a[12] * top23 - a[15] * top02) * per;
  out[7] = (a[8] * top23 - a[10] * top03 + a[11] * top02) * per;
  out[8] = (a[4] * low13 - a[5] * low03 + a[7] * low01) * per;
  out[9] = (a[1] * low03 - a[0] * low13 - a[3] * low01) * per;
  out[10] = (a[12] * top13 - a[13] * top03 + a[15] * top01) * per;
  out[11] = (a[9] * top03 - a[8] * top13 - a[11] * top01) * per;
  out[12] = (a[5] * low02 - a[4] * low12 - a[6] * low01) * per;
  out[13] = (a[0] * low12 - a[1] * low02 + a[2] * low01) * per;
  out[14] = (a[13] * top02 - a[12] * top12 - a[14] * top01) * per;
  out[15] = (a[8] * top12 - a[9] * top02 + a[10] * top01) * per;
}

export const inversionTransform: Operation = {
  name: "inversion-transform",
  suite: "geometry",
  shapes: ["4x4"],
  summary: "A⁻¹ for a model or view-projection matrix, stored by rows or by columns",
  formula: () =>
    typed({
      inputs: { a: general(4, 4) },
      compute: ({ a }) => ({ inverse: a.invert() }),
      baseline: ({ inverse }, { a }) => invertByMinors(inverse, a),
      draw: (random) => ({ a: drawTransform(random).values }),
    }),
};
