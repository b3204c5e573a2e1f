// A 6-state Kalman filter: position and velocity in space, from noisy positions.
import { loadResident } from "matmark/kernel";

const kernel = await loadResident();
const make = (rows, cols, entry = () => 0) => {
  const values = Array.from({ length: rows * cols }, (_, at) => entry(Math.floor(at / cols), at % cols));
  return kernel.matrix(rows, cols, "f64", values);
};
const diagonal = (rows, cols, value) => make(rows, cols, (i, j) => (i === j ? value : 0));

// Ask for each function once, outside the loop.
const advance = kernel.multiplyVector(6, 6, "f64");
const propagate = kernel.similarity(6, 6, "f64");
const observe = kernel.multiplyVector(3, 6, "f64");
const project = kernel.similarity(3, 6, "f64");
const timesP = kernel.multiply(3, 6, 6, "f64");
const solve = kernel.solveSpd(3, 6, "f64");
const transpose = kernel.transpose(3, 6, "f64");
const correction = kernel.multiplyVector(6, 3, "f64");
const timesH = kernel.multiply(6, 3, 6, "f64");
const spread = kernel.similarity(6, 3, "f64");
const [mirror, weigh] = [kernel.transpose(6, 6, "f64"), kernel.multiplyElements(6, 6, "f64")];
const [add66, add33, add61] = [kernel.add(6, 6, "f64"), kernel.add(3, 3, "f64"), kernel.add(6, 1, "f64")];
const [subtract66, subtract31] = [kernel.subtract(6, 6, "f64"), kernel.subtract(3, 1, "f64")];

/** Each axis is measured with the variance `noise`, and any two with the covariance `shared`. */
export function createFilter({ dt, prior, noise, shared = 0 }) {
  const F = make(6, 6, (i, j) => (i === j ? 1 : j === i + 3 ? dt : 0));
  const R = make(3, 3, (i, j) => (i === j ? noise : shared));
  const [Q, H, I] = [diagonal(6, 6, 1e-6), diagonal(3, 6, 1), diagonal(6, 6, 1)];
  const [x, P, z] = [make(6, 1), diagonal(6, 6, prior), make(3, 1)];
  const [y, S, Kt, K, dx, T] = [make(3, 1), make(3, 3), make(3, 6), make(6, 3), make(6, 1), make(6, 6)];

  // P ← (P + Pᵀ)/2, with its diagonal raised by more than rounding can have taken from it.
  const halves = make(6, 6, (i, j) => (i === j ? 0.5 + 2e-15 : 0.5));
  const steady = () => weigh(P, add66(P, P, mirror(T, P)), halves);

  function step() {
    advance(x, F, x); // x ← F·x
    add66(P, propagate(P, F, P), Q); // P ← F·P·Fᵀ + Q
    steady();
    subtract31(y, z, observe(y, H, x)); // y = z − H·x
    add33(S, project(S, H, P), R); // S = H·P·Hᵀ + R
    if (solve(Kt, S, timesP(Kt, H, P)) === null) throw new Error("S is not positive definite");
    transpose(K, Kt); // K = P·Hᵀ·S⁻¹
    add61(x, x, correction(dx, K, y)); // x ← x + K·y
    subtract66(T, I, timesH(T, K, H)); // T = I − K·H
    add66(P, propagate(P, T, P), spread(T, K, R)); // P ← T·P·Tᵀ + K·R·Kᵀ
    steady();
  }
  // These arrays are the matrices' own memory, so nothing is copied.
  return { step, measured: kernel.view(z), state: kernel.view(x), covariance: kernel.view(P) };
}

const { step, measured, state } = createFilter({ dt: 0.1, prior: 100, noise: 0.01 });
for (let tick = 1; tick <= 200; tick++) {
  for (const [axis, speed] of [1, -2, 0.5].entries()) {
    measured[axis] = speed * tick * 0.1 + 0.1 * Math.sin(tick * (axis + 2));
  }
  step();
}
console.log("velocity:", ...Array.from(state.slice(3), (value) => value.toFixed(2)));
