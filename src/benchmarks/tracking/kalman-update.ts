import { identity } from "../../language/building.js";
import { general, positiveDefinite } from "../../language/inputs.js";
import { type Operation, typed } from "../operation.js";
import { between, correlationMatrix, inUnits } from "../random.js";
import { directionOf } from "./helix.js";
import { leading } from "./kalman.js";
import { updatedByHit } from "./plain-steps.js";
import { COVARIANCE_EPSILONS, deviationsOf, drawCovariance, drawTrack, estimateScales } from "./tracks.js";

const H = leading(2, 6);

export const kalmanUpdate: Operation = {
  name: "kalman-update",
  suite: "tracking",
  shapes: ["6x6"],
  summary: "a gain-matrix update of a 6-D state and its covariance by a 2-D measurement",
  formula: () =>
    typed({
      inputs: { x: general(6, 1), C: positiveDefinite(6), m: general(2, 1), R: positiveDefinite(2) },
      compute({ x, C, m, R }) {
        const CHt = C.multiply(H.transpose());
        const K = CHt.multiply(H.multiply(CHt).assumeSymmetric().add(R).invertSpd());
        return { x: x.add(K.multiply(m.subtract(H.multiply(x)))), C: identity(6).subtract(K.multiply(H)).multiply(C) };
      },
      baseline(out, { x, C, m, R }) {
        updatedByHit(out.x, out.C, x, C, m, R);
      },
      draw(random) {
        const track = drawTrack(random);
        const [dx, dy, dz] = directionOf(track);
        const local = [between(random, -30, 30), between(random, -30, 30)];
        const covariance = drawCovariance(random);
        const predicted = deviationsOf(covariance).slice(0, 2);
        const resolution = predicted.map((deviation) => deviation * 3 ** between(random, -1, 1));
        return {
          x: [...local, Math.atan2(dy, dx), Math.acos(dz), track[7], track[3]],
          C: covariance.values,
          m: local.map((value, at) => value + between(random, -2, 2) * Math.hypot(predicted[at], resolution[at])),
          R: inUnits(correlationMatrix(random, 2, 2), resolution).values,
        };
      },
    }),
  allowance: (_inputs, expected) => ({ epsilons: COVARIANCE_EPSILONS, scales: estimateScales(expected) }),
};
