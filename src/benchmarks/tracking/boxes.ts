import { identity, matrix, select, vector, zeros } from "../../language/building.js";
import { general, positiveDefinite } from "../../language/inputs.js";
import type { Matrix } from "../../language/matrix.js";
import { type Operation, typed } from "../operation.js";
import { between, covarianceAround, gaussian } from "../random.js";
import { scratch } from "../scratch.js";
import { update } from "./kalman.js";
import { predicted, updated } from "./plain-steps.js";
import { estimateScales } from "./tracks.js";

/** Standard deviations in a frame, as shares of the box's height. Those of the aspect are absolute. */
const NOISE = { position: 1 / 20, velocity: 1 / 160, aspect: 1e-2, aspectRate: 1e-5, measuredAspect: 0.1 };

const F = matrix([
  [identity(4), identity(4)],
  [zeros(4, 4), identity(4)],
]);

function noise(height: Matrix<1, 1>, share: number, aspect: number): Matrix<4, 1> {
  const variance = height.scale(share).pow(2);
  return vector(variance, variance, aspect ** 2, variance);
}

const measurementNoise = scratch(16);

/** The state is a box's centre, aspect and height, and then their changes in a frame. */
export const boxes: Operation = {
  name: "boxes",
  suite: "tracking",
  shapes: ["8x4"],
  summary: "a video tracker's filter for one box, which only predicts where the detection is missing",
  formula: () =>
    typed({
      inputs: { x: general(8, 1), P: positiveDefinite(8), z: general(4, 1) },
      compute({ x, P, z }) {
        const Q = vector(
          noise(x.at(3), NOISE.position, NOISE.aspect),
          noise(x.at(3), NOISE.velocity, NOISE.aspectRate),
        );
        const [x1, P1] = [F.multiply(x), F.similarity(P).add(Q.asDiagonal())];
        const seen = update(x1, P1, z, noise(x1.at(3), NOISE.position, NOISE.measuredAspect).asDiagonal());
        const isSeen = z.at(0).isFinite();
        return { x: select(isSeen, seen.x, x1), P: select(isSeen, seen.P, P1) };
      },
      baseline(out, { x, P, z }) {
        predicted(out.x, out.P, x, P, 4, 1);
        for (let i = 0; i < 4; i++) {
          out.P[9 * i] += (i === 2 ? NOISE.aspect : NOISE.position * x[3]) ** 2;
          out.P[36 + 9 * i] += (i === 2 ? NOISE.aspectRate : NOISE.velocity * x[3]) ** 2;
        }
        if (!Number.isFinite(z[0])) return;
        const R = measurementNoise(P);
        R[0] = R[5] = R[15] = (NOISE.position * out.x[3]) ** 2;
        R[10] = NOISE.measuredAspect ** 2;
        updated(out.x, out.P, z, R, 4);
      },
      draw(random) {
        const height = 30 * 10 ** random();
        const [position, velocity] = [NOISE.position * height, 4 * NOISE.velocity * height];
        const box = [between(random, 0, 1920), between(random, 0, 1080), between(random, 0.3, 0.6), height];
        const rates = [velocity, velocity, 1e-4, velocity / 4].map((deviation) => deviation * gaussian(random));
        const z = box.map((value, at) => value + rates[at] + (at === 2 ? 0.03 : position) * gaussian(random));
        return {
          x: [...box, ...rates],
          P: covarianceAround(random, [position, position, 0.03, position, velocity, velocity, 1e-4, velocity]),
          z: random() < 1 / 5 ? z.fill(Number.NaN) : z,
        };
      },
    }),
  allowance: (_inputs, expected) => ({ scales: estimateScales(expected) }),
};
