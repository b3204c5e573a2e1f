import { general, positiveDefinite, sparse } from "../../language/inputs.js";
import { matrixOf } from "../../reference/matrix.js";
import { type Operation, typed } from "../operation.js";
import { between, covarianceAround, gaussian } from "../random.js";
import { update } from "./kalman.js";
import { predicted, updated } from "./plain-steps.js";
import { estimateScales } from "./tracks.js";

/** The state is the measured values and then their rates of change. */
export const kalmanStep: Operation = {
  name: "kalman-step",
  suite: "tracking",
  shapes: ["6x3", "8x4"],
  summary: "a constant-velocity filter's predict and update; the shape is states × measured",
  formula(n, m) {
    const motion = <T>(dt: T): (number | T)[][] =>
      Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => (i === j ? 1 : j === i + m ? dt : 0)));
    return typed({
      inputs: {
        x: general(n, 1),
        P: positiveDefinite(n),
        z: general(m, 1),
        F: sparse(motion(null)),
        Q: positiveDefinite(n),
        R: positiveDefinite(m),
      },
      compute(given) {
        const { F, Q, z, R } = given;
        const { x, P } = update(F.multiply(given.x), F.similarity(given.P).add(Q), z, R);
        return { x, P };
      },
      baseline(out, { x, P, z, F, Q, R }) {
        predicted(out.x, out.P, x, P, m, F[m]);
        for (let at = 0; at < n * n; at++) out.P[at] += Q[at];
        updated(out.x, out.P, z, R, m);
      },
      draw(random) {
        const covariance = (size: number, typical: number): number[] =>
          covarianceAround(random, Array(size).fill(typical));
        const dt = between(random, 0.02, 0.2);
        const x = matrixOf(n, 1, (i) => between(random, -1, 1) * (i < m ? 100 : 10)).values;
        const z = matrixOf(m, 1, (i) => x[i] + dt * x[i + m] + 1.5 * gaussian(random)).values;
        return { x, P: covariance(n, 1), z, F: motion(dt), Q: covariance(n, 0.1), R: covariance(m, 1) };
      },
    });
  },
  allowance: (_inputs, expected) => ({ scales: estimateScales(expected) }),
};
