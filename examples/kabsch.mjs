// The rotation and shift that best fit one set of points onto another, by Kabsch's method.
import { compile, formula, general, math, vector } from "matmark/formula";

/** For `count` points, one in each row. */
export function kabsch(count) {
  const ones = vector(...Array(count).fill(1));
  const meanOf = (points) => points.transpose().multiply(ones).divide(count);
  const centred = (points) => points.subtract(ones.multiply(meanOf(points).transpose()));
  return formula({
    name: "kabsch",
    inputs: { from: general(count, 3), to: general(count, 3) },
    compute({ from, to }) {
      const { u, v } = centred(to).transpose().multiply(centred(from)).svd();
      // Where U·Vᵀ is a reflection, the best rotation turns the least singular direction round.
      const sign = math("d < 0 ? -1 : 1", { d: u.multiply(v.transpose()).determinant() });
      const rotation = u.multiply(vector(1, 1, sign).asDiagonal()).multiply(v.transpose());
      return { rotation, shift: meanOf(to).subtract(rotation.multiply(meanOf(from))) };
    },
  });
}

// `matmark run --operation examples/kabsch.mjs` races this one.
const fourPoints = kabsch(4);
export default fourPoints;

if (process.argv[1]?.endsWith("kabsch.mjs")) {
  // A flat square, turned by a right angle about Z and moved.
  const from = [0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0];
  const to = [5, 0, 0, 5, 1, 0, 4, 1, 0, 4, 0, 0];
  const fit = compile(fourPoints)({ rotation: Array(9), shift: Array(3) }, { from, to });
  for (const [name, values] of Object.entries(fit))
    console.log(`${name}: ${values.map((x) => Math.round(1e6 * x) / 1e6).join(" ")}`);
}
