// A constant-velocity filter's predict and update. The state is the measured values and then their rates of change.
import { constant, formula, general, positiveDefinite, sparse } from "matmark/formula";

const grid = (rows, cols, entry) =>
  Array.from({ length: rows }, (_, i) => Array.from({ length: cols }, (_, j) => entry(i, j)));

export function filterOf(states, measured) {
  const motion = (dt) => grid(states, states, (i, j) => (i === j ? 1 : j === i + measured ? dt : 0));
  const covariance = (size, scale, correlation) => grid(size, size, (i, j) => scale * correlation ** Math.abs(i - j));
  const H = constant(grid(measured, states, (i, j) => (i === j ? 1 : 0)));
  return formula({
    name: `filter${states}`,
    inputs: {
      x: general(states, 1),
      P: positiveDefinite(states),
      z: general(measured, 1),
      F: sparse(motion(null)),
      Q: positiveDefinite(states),
      R: positiveDefinite(measured),
    },
    compute({ x, P, z, F, Q, R }) {
      const [x1, P1] = [F.multiply(x), F.similarity(P).add(Q)];
      const PHt = P1.multiply(H.transpose());
      const K = PHt.multiply(H.multiply(PHt).assumeSymmetric().add(R).invertSpd());
      return {
        x: x1.add(K.multiply(z.subtract(H.multiply(x1)))),
        P: P1.subtract(K.multiply(PHt.transpose()).assumeSymmetric()),
      };
    },
    draw: (random) => ({
      x: grid(states, 1, () => 10 * random()),
      P: covariance(states, 1 + random(), 0.8 * random()),
      z: grid(measured, 1, () => 10 * random()),
      // These three are the same in every set of inputs, so in a native run all items share them.
      F: motion(0.1),
      Q: covariance(states, 0.01, 0.5),
      R: covariance(measured, 1, 0.2),
    }),
  });
}

export default filterOf(6, 3);
