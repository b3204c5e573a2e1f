// One step of damped least squares, for an arm of three links on a base that turns.
import { general, identity, jacobian, scalar, vector } from "matmark/formula";
import { withStraightLine } from "./straight-line.js";

const around = (random, n, reach) => Array.from({ length: n }, () => reach * (2 * random() - 1));

export default withStraightLine({
  name: "arm",
  inputs: { q: general(4, 1), target: general(3, 1), lengths: general(3, 1), damping: scalar() },
  compute({ q, target, lengths, damping }) {
    function hand(angles) {
      const [base, a, b, c] = angles.entries();
      const links = vector(a, a.add(b), a.add(b).add(c));
      const reach = lengths.dot(links.cos());
      return vector(reach.multiply(base.cos()), reach.multiply(base.sin()), lengths.dot(links.sin()));
    }
    const J = jacobian(hand, q);
    const damped = J.multiply(J.transpose()).add(identity(3).multiply(damping.pow(2)));
    return { q: q.add(J.transpose().multiply(damped.solveSpd(target.subtract(hand(q))))) };
  },
  draw: (random) => ({
    q: around(random, 4, 3),
    target: around(random, 3, 0.5),
    lengths: [0.4, 0.3, 0.1],
    damping: 0.05,
  }),
});
