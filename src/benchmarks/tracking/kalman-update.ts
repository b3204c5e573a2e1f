import { identity, type Matrix } from "../matrix.js";
import type { Operation } from "../operation.js";
import { between, correlationMatrix, inUnits } from "../random.js";
import { directionOf } from "./helix.js";
import { COVARIANCE_EPSILONS, covarianceScales, deviationsOf, drawCovariance, drawTrack } from "./tracks.js";

const column = (values: number[]): Matrix => ({ rows: values.length, cols: 1, values });

export const kalmanUpdate: Operation = {
  name: "kalman-update",
  suite: "tracking",
  shapes: ["6x6"],
  formula: "a gain-matrix update of a 6-D state and its covariance by a 2-D measurement",
  draw(random) {
    const track = drawTrack(random);
    const [dx, dy, dz] = directionOf(track);
    const local = [between(random, -30, 30), between(random, -30, 30)];
    const covariance = drawCovariance(random);
    const predicted = deviationsOf(covariance).slice(0, 2);
    const resolution = predicted.map((deviation) => deviation * 3 ** between(random, -1, 1));
    return [
      column([...local, Math.atan2(dy, dx), Math.acos(dz), track[7], track[3]]),
      covariance,
      column(local.map((value, at) => value + between(random, -2, 2) * Math.hypot(predicted[at], resolution[at]))),
      inUnits(correlationMatrix(random, 2, 2), resolution),
      identity(2, 6),
      identity(6, 2),
      identity(6),
    ];
  },
  compute(call, [state, covariance, measured, noise, h, hTransposed, unit]) {
    const innovation = call("add", call("similarity", h, covariance), noise);
    const gain = call("multiply", call("multiply", covariance, hTransposed), call("invertSpd", innovation));
    const residual = call("subtract", measured, call("multiply", h, state));
    return [
      call("add", state, call("multiply", gain, residual)),
      call("multiply", call("subtract", unit, call("multiply", gain, h)), covariance),
    ];
  },
  // A parameter cannot be held more finely than its own size allows, however small its deviation.
  allowance: (_inputs, [state, covariance]) => ({
    epsilons: COVARIANCE_EPSILONS,
    scales: [
      deviationsOf(covariance).map((sigma, at) => sigma + Math.abs(state.values[at])),
      covarianceScales(covariance),
    ],
  }),
};
