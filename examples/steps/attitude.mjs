// A quaternion's filter, turned by a gyroscope and corrected by gravity.
import { diagonal, general, jacobian, math, matrix, positiveDefinite, scalar, vector } from "matmark/formula";
import { covarianceAround, variances } from "../../dist/benchmarks/random.js";
import { withStraightLine } from "./straight-line.js";

const around = (random, n, reach) => Array.from({ length: n }, () => reach * (2 * random() - 1));

export default withStraightLine({
  name: "attitude",
  inputs: {
    q: general(4, 1),
    P: positiveDefinite(4),
    gyro: general(3, 1),
    force: general(3, 1),
    dt: scalar(),
    Q: diagonal(4),
    R: diagonal(3),
  },
  compute({ q, P, gyro, force, dt, Q, R }) {
    const [a, b, c] = gyro.multiply(dt.scale(0.5)).entries();
    const [A, B, C] = [a, b, c].map((each) => each.negate());
    const F = matrix([
      [1, A, B, C],
      [a, 1, c, B],
      [b, C, 1, a],
      [c, b, A, 1],
    ]);
    const [q1, P1] = [F.multiply(q), F.similarity(P).add(Q)];
    function down(turn) {
      const [w, x, y, z] = turn.entries();
      return vector(
        ...["2 * (x*z - w*y)", "2 * (y*z + w*x)", "w*w - x*x - y*y + z*z"].map((text) => math(text, { w, x, y, z })),
      );
    }
    const H = jacobian(down, q1);
    const [PHt, W] = [P1.multiply(H.transpose()), H.similarity(P1).add(R).invertSpd()];
    const q2 = q1.add(PHt.multiply(W.multiply(force.divide(force.norm()).subtract(down(q1)))));
    return { q: q2.divide(q2.norm()), P: P1.subtract(PHt.similarity(W)) };
  },
  draw(random) {
    const q = around(random, 4, 1);
    return {
      q: q.map((each) => each / Math.hypot(...q)),
      P: covarianceAround(random, [0.02, 0.02, 0.02, 0.02]),
      gyro: around(random, 3, 2),
      force: around(random, 3, 6),
      dt: 0.01,
      Q: variances([1e-3, 1e-3, 1e-3, 1e-3]),
      R: variances([0.1, 0.1, 0.1]),
    };
  },
});
