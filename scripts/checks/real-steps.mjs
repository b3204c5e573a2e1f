// The steps that `step-figures` races, and each way to run them. Each way's process loads this file.
import { drawInputs } from "../../dist/benchmarks/draw.js";
import { splat } from "../../dist/benchmarks/geometry/splat.js";
import { covarianceAround, seededRandom, variances } from "../../dist/benchmarks/random.js";
import { boxes } from "../../dist/benchmarks/tracking/boxes.js";
import { radar } from "../../dist/benchmarks/tracking/radar.js";
import {
  compile,
  compileBatch,
  diagonal,
  formula,
  general,
  identity,
  jacobian,
  math,
  matrix,
  positiveDefinite,
  scalar,
  vector,
} from "../../dist/formula/index.js";
import { graphOf } from "../../dist/language/formula.js";
import { straightLine } from "./straight-line.mjs";

const ITEMS = 1024;

const around = (random, n, reach) => Array.from({ length: n }, () => reach * (2 * random() - 1));

/** A quaternion's filter, turned by a gyroscope and corrected by gravity. */
const attitude = {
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
};

/** One step of damped least squares, for an arm of three links on a base that turns. */
const arm = {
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
};

export const STEPS = { radar: radar.formula(), boxes: boxes.formula(), splat: splat.formula(), attitude, arm };

/** Gives `call()`, which does every item, and the outputs' arrays for each item or for all. */
export function setUp(name, way, isBatch) {
  const made = formula({ ...STEPS[name], name });
  const [graph, random] = [graphOf(made, "it"), seededRandom(1, name)];
  const sets = Array.from({ length: ITEMS }, (_, index) => drawInputs(graph, made, random, index));
  const shared = graph.inputs
    .filter(
      (_, at) =>
        String(sets[0][at].values) === String(sets[1][at].values) &&
        String(sets[0][at].values) === String(sets[7][at].values),
    )
    .map((input) => input.name);
  const byName = (matrices, each) => Object.fromEntries(matrices.map((own, at) => [own.name, each(own, at)]));
  const forAll = byName(graph.inputs, ({ kind }, at) =>
    kind === "scalar" ? sets[0][at].values[0] : Float64Array.from(sets[0][at].values),
  );
  const inputsOf = (own) =>
    byName(graph.inputs, (input, at) =>
      shared.includes(input.name) ? forAll[input.name] : Float64Array.from(own.flatMap((set) => set[at].values)),
    );
  const out = byName(graph.outputs, ({ rows, cols }) => new Float64Array((isBatch ? ITEMS : 1) * rows * cols));
  const step =
    way === "straight" ? straightLine(graph, isBatch ? shared : undefined) : (isBatch ? compileBatch : compile)(made);
  const given = isBatch ? [inputsOf(sets)] : sets.map((set) => inputsOf([set]));
  function call() {
    for (let at = 0; at < given.length; at++) step(out, given[at]);
  }
  return { items: ITEMS, call, out };
}
