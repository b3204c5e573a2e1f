// Follows one object with the formula in kalman-step.mjs.
import { compile } from "matmark/formula";
import kalman from "./kalman-step.mjs";

const evaluate = compile(kalman, "f64");
const square = (n, entry) => Float64Array.from({ length: n * n }, (_, at) => entry(Math.floor(at / n), at % n));

/** Each axis is measured with the variance `noise`, and any two with the covariance `shared`. */
export function createFilter({ dt, prior, noise, shared = 0 }) {
  const [x, z] = [new Float64Array(6), new Float64Array(3)];
  const P = square(6, (i, j) => (i === j ? prior : 0));
  const F = square(6, (i, j) => (i === j ? 1 : j === i + 3 ? dt : 0));
  const Q = square(6, (i, j) => (i === j ? 1e-6 : 0));
  const R = square(3, (i, j) => (i === j ? noise : shared));
  function step() {
    if (evaluate({ x, P }, { x, P, z, F, Q, R }) === null) throw new Error("S is not positive definite");
  }
  return { step, measured: z, state: x, covariance: P };
}

const { step, measured, state } = createFilter({ dt: 0.1, prior: 100, noise: 0.01 });
for (let tick = 1; tick <= 200; tick++) {
  for (const [axis, speed] of [1, -2, 0.5].entries()) {
    measured[axis] = speed * tick * 0.1 + 0.1 * Math.sin(tick * (axis + 2));
  }
  step();
}
console.log("velocity:", ...Array.from(state.slice(3), (value) => value.toFixed(2)));
