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

const square = (n, result) => ({
  inputs: { a: general(n, n), b: general(n, n) },
  compute: ({ a, b }) => ({ c: result(a, b) }),
});

/** Those on which a batch has the least to gain, since their entries are many for their arithmetic. */
export const LIGHT = {
  "2×2 sum": square(2, (a, b) => a.add(b)),
  "12×12 sum": square(12, (a, b) => a.add(b)),
  "4×4 product": square(4, (a, b) => a.multiply(b)),
  "4×4 inverse": square(4, (a) => a.invert()),
  "6×6 product": square(6, (a, b) => a.multiply(b)),
  "12×12 product": square(12, (a, b) => a.multiply(b)),
};

/**
 * Gives `call()`, which does every item, and `results()`, outputs to compare. `way` is "straight", "fused", or for a
 * batch also "in place" or "strided". That last has each item's inputs and outputs side by side in one ordinary array.
 */
export function setUp(name, way, isBatch) {
  const made = formula({ ...(STEPS[name] ?? LIGHT[name]), name });
  const [graph, random] = [graphOf(made, "it"), seededRandom(1, name)];
  const sets = Array.from({ length: ITEMS }, (_, index) => drawInputs(graph, made, random, index));
  const shared = graph.inputs
    .filter((_, at) => sets.every((set) => String(set[at].values) === String(sets[0][at].values)))
    .map((input) => input.name);
  const step =
    way === "straight" ? straightLine(graph, isBatch ? shared : undefined) : (isBatch ? compileBatch : compile)(made);
  const arrayOf = (length) => (way === "in place" ? step.array(length) : new Float64Array(length));
  const holding = (values) => Object.assign(arrayOf(values.length), values);

  const byName = (matrices, each) => Object.fromEntries(matrices.map((own, at) => [own.name, each(own, at)]));
  const forAll = byName(graph.inputs, ({ kind }, at) =>
    kind === "scalar" ? sets[0][at].values[0] : holding(sets[0][at].values),
  );
  const inputsOf = (each) =>
    byName(graph.inputs, (input, at) => (shared.includes(input.name) ? forAll[input.name] : each(input, at)));
  const sizeOf = ({ rows, cols }) => rows * cols;

  if (way === "strided") {
    const fields = [...graph.outputs, ...graph.inputs.filter((input) => !shared.includes(input.name))];
    const offsetOf = (field) => fields.slice(0, fields.indexOf(field)).reduce((total, each) => total + sizeOf(each), 0);
    const stride = offsetOf(fields.at(-1)) + sizeOf(fields.at(-1));
    const array = arrayOf(ITEMS * stride);
    const viewOf = (field, item) =>
      array.subarray(item * stride + offsetOf(field), item * stride + offsetOf(field) + sizeOf(field));
    const filled = (item) => inputsOf((input, at) => Object.assign(viewOf(input, item), sets[item][at].values));
    const each = sets.map((_, item) => [byName(graph.outputs, (output) => viewOf(output, item)), filled(item)]);
    const whole = (field) => ({ array, offset: offsetOf(field), stride });
    const calls = isBatch ? [[byName(graph.outputs, whole), inputsOf(whole)]] : each;
    return {
      items: ITEMS,
      call: calling(step, calls),
      results: () => Object.values(each.at(-1)[0]).flatMap((view) => [...view]),
    };
  }
  const out = byName(graph.outputs, (output) => arrayOf((isBatch ? ITEMS : 1) * sizeOf(output)));
  const calls = (isBatch ? [sets] : sets.map((set) => [set])).map((own) => [
    out,
    inputsOf((_, at) => holding(own.flatMap((set) => set[at].values))),
  ]);
  const results = () => graph.outputs.flatMap((output) => [...out[output.name]]);
  return { items: ITEMS, call: calling(step, calls), results };
}

function calling(step, calls) {
  const [outs, inputs] = [0, 1].map((side) => calls.map((pair) => pair[side]));
  return () => {
    for (let at = 0; at < outs.length; at++) step(outs[at], inputs[at]);
  };
}
