// A 6-state Kalman filter: position and velocity in space, from noisy positions.
import { loadResident } from "matmark/kernel";

const kernel = await loadResident();
const make = (rows, cols, entry = () => 0) =>
  kernel.matrix(
    rows,
    cols,
    "f64",
    Array.from({ length: rows * cols }, (_, at) => entry(Math.floor(at / cols), at % cols)),
  );
const diagonal = (rows, cols, value) => make(rows, cols, (i, j) => (i === j ? value : 0));

const dt = 0.1;
const F = make(6, 6, (i, j) => (i === j ? 1 : j === i + 3 ? dt : 0));
const [Q, H, R] = [diagonal(6, 6, 1e-6), diagonal(3, 6, 1), diagonal(3, 3, 0.01)];
const [x, P] = [make(6, 1), diagonal(6, 6, 100)];
const [z, y, S, PHt, K, dx, dP] = [
  [3, 1],
  [3, 1],
  [3, 3],
  [6, 3],
  [6, 3],
  [6, 1],
  [6, 6],
].map(([r, c]) => make(r, c));

// Ask for each function once, outside the loop.
const advance = kernel.multiplyVector(6, 6, "f64");
const propagate = kernel.similarity(6, 6, "f64");
const observe = kernel.multiplyVector(3, 6, "f64");
const project = kernel.similarity(3, 6, "f64");
const timesHt = kernel.multiplyABt(6, 6, 3, "f64");
const invert = kernel.invertSpd(3, "f64");
const gain = kernel.multiply(6, 3, 3, "f64");
const correction = kernel.multiplyVector(6, 3, "f64");
const shrinkage = kernel.similarity(6, 3, "f64");
const [add66, add33, add61] = [kernel.add(6, 6, "f64"), kernel.add(3, 3, "f64"), kernel.add(6, 1, "f64")];
const [subtract66, subtract31] = [kernel.subtract(6, 6, "f64"), kernel.subtract(3, 1, "f64")];

function step(measured) {
  advance(x, F, x); //                          x ← F·x
  add66(P, propagate(P, F, P), Q); //           P ← F·P·Fᵀ + Q
  kernel.write(z, measured);
  subtract31(y, z, observe(y, H, x)); //        y = z − H·x
  add33(S, project(S, H, P), R); //             S = H·P·Hᵀ + R
  if (invert(S, S) === null) throw new Error("S is not positive definite");
  gain(K, timesHt(PHt, P, H), S); //            K = P·Hᵀ·S⁻¹
  add61(x, x, correction(dx, K, y)); //         x ← x + K·y
  subtract66(P, P, shrinkage(dP, PHt, S)); //   P ← P − (P·Hᵀ)·S⁻¹·(P·Hᵀ)ᵀ
}

for (let tick = 1; tick <= 200; tick++) {
  step([1, -2, 0.5].map((speed, axis) => speed * tick * dt + 0.1 * Math.sin(tick * (axis + 2))));
}
console.log("velocity:", ...Array.from(kernel.read(x).slice(3), (value) => value.toFixed(2)));
kernel.free(F, Q, H, R, x, P, z, y, S, PHt, K, dx, dP);
