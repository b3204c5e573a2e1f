// Follows 10,000 objects at once with the formula in kalman-step.mjs.
import { compileBatch } from "matmark/formula";
import kalman from "./kalman-step.mjs";

const stepAll = compileBatch(kalman, "f64");
const [count, dt] = [10_000, 0.1];
const diagonal = (n, value, copies = 1) =>
  Float64Array.from({ length: copies * n * n }, (_, at) => ((at % (n * n)) % (n + 1) === 0 ? value : 0));

// Each object has its own x, P and z, one after another. All share one F, Q and R.
const [x, P, z] = [new Float64Array(6 * count), diagonal(6, 100, count), new Float64Array(3 * count)];
const [F, Q, R] = [diagonal(6, 1), diagonal(6, 1e-6), diagonal(3, 0.01)];
for (const axis of [0, 1, 2]) F[6 * axis + axis + 3] = dt;

const speeds = z.map((_, at) => 5 * Math.sin(at));
for (let tick = 1; tick <= 100; tick++) {
  for (let at = 0; at < z.length; at++) z[at] = speeds[at] * tick * dt + 0.3 * (Math.random() - 0.5);
  const refused = stepAll({ x, P }, { x, P, z, F, Q, R });
  if (refused.length > 0) throw new Error(`object ${refused[0]}'s S is not positive definite`);
}

const misses = speeds.map((speed, at) => Math.abs(x[6 * Math.floor(at / 3) + 3 + (at % 3)] - speed));
console.log(`${count} objects; the worst velocity is off by ${misses.reduce((a, b) => Math.max(a, b)).toFixed(2)}`);
