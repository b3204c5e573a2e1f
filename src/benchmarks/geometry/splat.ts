import { identity, matrix } from "../../language/building.js";
import { general, scalar } from "../../language/inputs.js";
import { jacobian } from "../../language/jacobian.js";
import { math } from "../../language/math.js";
import type { Matrix } from "../../language/matrix.js";
import { type Operation, typed } from "../operation.js";
import { between, gaussian } from "../random.js";
import { drawPoint } from "./points.js";

/** For a quaternion (w, x, y, z) of any length. */
function rotation(q: Matrix<4, 1>): Matrix<3, 3> {
  const [w, x, y, z] = q.entries();
  const scope = { w, x, y, z, s: math("2 / (w*w + x*x + y*y + z*z)", { w, x, y, z }) };
  const entry = (text: string): Matrix<1, 1> => math(text, scope);
  return matrix([
    [entry("1 - s * (y*y + z*z)"), entry("s * (x*y - w*z)"), entry("s * (x*z + w*y)")],
    [entry("s * (x*y + w*z)"), entry("1 - s * (x*x + z*z)"), entry("s * (y*z - w*x)")],
    [entry("s * (x*z - w*y)"), entry("s * (y*z + w*x)"), entry("1 - s * (x*x + y*y)")],
  ]);
}

/** In square pixels: no splat is drawn thinner than this. */
const BLUR = 0.3;

/** A camera 8 units from the scene's centre, turned about two axes. */
const VIEW = [
  [0.8, 0, -0.6, 0.2],
  [-0.168, 0.96, -0.224, -0.1],
  [0.576, 0.28, 0.768, 8],
];

export const splat: Operation = {
  name: "splat",
  suite: "geometry",
  shapes: ["2x3"],
  summary: "a 3-D Gaussian's projection: its pixel, the inverse of its covariance on the screen, and its radius",
  formula: () =>
    typed({
      inputs: { centre: general(3, 1), q: general(4, 1), scales: general(3, 1), view: general(3, 4), focal: scalar() },
      compute({ centre, q, scales, view, focal }) {
        const W = view.block(0, 0, 3, 3);
        const seen = W.multiply(centre).add(view.column(3));
        const project = (point: Matrix<3, 1>): Matrix<2, 1> =>
          point.block(0, 0, 2, 1).multiply(focal.divide(point.at(2)));
        const axes = jacobian(project, seen).multiply(W).multiply(rotation(q)).multiply(scales.asDiagonal());
        const covariance = axes.multiply(axes.transpose()).add(identity(2).scale(BLUR));
        const [a, b, , c] = covariance.entries();
        const radius = math("3 * sqrt((a + c) / 2 + sqrt(((a - c) / 2) ** 2 + b * b))", { a, b, c });
        return { pixel: project(seen), conic: covariance.invertSpd(), radius };
      },
      baseline({ pixel, conic, radius }, { centre, q, scales, view, focal }) {
        const perDepth = 1 / (view[8] * centre[0] + view[9] * centre[1] + view[10] * centre[2] + view[11]);
        const zoom = focal * perDepth;
        const u = (view[0] * centre[0] + view[1] * centre[1] + view[2] * centre[2] + view[3]) * perDepth;
        const v = (view[4] * centre[0] + view[5] * centre[1] + view[6] * centre[2] + view[7]) * perDepth;
        const u0 = zoom * (view[0] - u * view[8]);
        const u1 = zoom * (view[1] - u * view[9]);
        const u2 = zoom * (view[2] - u * view[10]);
        const v0 = zoom * (view[4] - v * view[8]);
        const v1 = zoom * (view[5] - v * view[9]);
        const v2 = zoom * (view[6] - v * view[10]);
        const w = q[0];
        const x = q[1];
        const y = q[2];
        const z = q[3];
        const s = 2 / (w * w + x * x + y * y + z * z);
        const r00 = 1 - s * (y * y + z * z);
        const r01 = s * (x * y - w * z);
        const r02 = s * (x * z + w * y);
        const r10 = s * (x * y + w * z);
        const r11 = 1 - s * (x * x + z * z);
        const r12 = s * (y * z - w * x);
        const r20 = s * (x * z - w * y);
        const r21 = s * (y * z + w * x);
        const r22 = 1 - s * (x * x + y * y);
        const across0 = scales[0] * (u0 * r00 + u1 * r10 + u2 * r20);
        const across1 = scales[1] * (u0 * r01 + u1 * r11 + u2 * r21);
        const across2 = scales[2] * (u0 * r02 + u1 * r12 + u2 * r22);
        const down0 = scales[0] * (v0 * r00 + v1 * r10 + v2 * r20);
        const down1 = scales[1] * (v0 * r01 + v1 * r11 + v2 * r21);
        const down2 = scales[2] * (v0 * r02 + v1 * r12 + v2 * r22);
        const a = across0 * across0 + across1 * across1 + across2 * across2 + BLUR;
        const b = across0 * down0 + across1 * down1 + across2 * down2;
        const c = down0 * down0 + down1 * down1 + down2 * down2 + BLUR;
        const per = 1 / (a * c - b * b);
        pixel[0] = focal * u;
        pixel[1] = focal * v;
        conic[0] = c * per;
        conic[1] = conic[2] = -b * per;
        conic[3] = a * per;
        radius[0] = 3 * Math.sqrt((a + c) / 2 + Math.sqrt(((a - c) * (a - c)) / 4 + b * b));
      },
      draw: (random) => ({
        centre: drawPoint(random, 3, 3),
        q: [0, 1, 2, 3].map(() => gaussian(random)),
        scales: [0, 1, 2].map(() => 10 ** between(random, -3, -1)),
        view: VIEW,
        focal: 1100,
      }),
    }),
};
