// A Kalman filter's predict and update: position and velocity in space, from a measured position.
import { constant, diagonal, formula, general, identity, positiveDefinite, sparse } from "matmark/formula";

const _ = null; // an entry that varies
const rows = (count, entry) => Array.from({ length: count }, (_, i) => [0, 1, 2, 3, 4, 5].map((j) => entry(i, j)));

const H = constant(rows(3, (i, j) => (i === j ? 1 : 0)));
// Raises a covariance's diagonal by more than rounding can have taken from it.
const margin = constant(rows(6, (i, j) => (i === j ? 1 + 4e-15 : 1)));

export default formula({
  name: "kalman",
  inputs: {
    x: general(6, 1),
    P: positiveDefinite(6),
    z: general(3, 1),
    F: sparse(rows(6, (i, j) => (i === j ? 1 : j === i + 3 ? _ : 0))),
    Q: diagonal(6),
    R: positiveDefinite(3),
  },
  compute({ x, P, z, F, Q, R }) {
    const x1 = F.multiply(x);
    const P1 = F.similarity(P).add(Q).multiplyElements(margin);
    const S = H.similarity(P1).add(R);
    const K = S.solveSpd(H.multiply(P1)).transpose();
    const T = identity(6).subtract(K.multiply(H));
    return {
      x: x1.add(K.multiply(z.subtract(H.multiply(x1)))),
      P: T.similarity(P1).add(K.similarity(R)).multiplyElements(margin),
    };
  },
});
