// Follows a simulated target through straights and turns with the formula in radar-step.mjs.
import { compile } from "matmark/formula";
import radar from "./radar-step.mjs";

const dt = 0.1;
// Standard deviations: of what a step adds to the state, and of a measurement.
const [DRIFT, NOISE] = [
  [0.02, 0.02, 0.02, 0.001, 0.004],
  [0.3, 0.005, 0.2],
];
const variances = (deviations) =>
  Float64Array.from(deviations.flatMap((own, i) => deviations.map((_, j) => (i === j ? own ** 2 : 0))));

/** Gives each step's surprise and miss. The target laps the radar, by 30 s straight and a quarter turn in 30 s. */
export function follow(steps, random = Math.random) {
  const gaussian = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  const step = compile(radar, "f64");
  let [px, py, v, h] = [-150, -340, 10, 0];
  const [x, P] = [Float64Array.of(px, py, v, h, 0), variances([1, 1, 1, 0.1, 0.05])];
  const [z, surprise, Q, R] = [new Float64Array(3), new Float64Array(1), variances(DRIFT), variances(NOISE)];
  return Array.from({ length: steps }, (_, tick) => {
    const w = tick % 600 < 300 ? 0 : Math.PI / 60;
    px += v * dt * Math.cos(h + (w * dt) / 2) + DRIFT[0] * gaussian();
    py += v * dt * Math.sin(h + (w * dt) / 2) + DRIFT[1] * gaussian();
    v += 0.002 * (10 - v) + DRIFT[2] * gaussian();
    h += w * dt + DRIFT[3] * gaussian();
    const r = Math.hypot(px, py);
    const seen = [r, Math.atan2(py, px), (v * (px * Math.cos(h) + py * Math.sin(h))) / r];
    z.set(seen.map((value, at) => value + NOISE[at] * gaussian()));
    if (step({ x, P, surprise }, { x, P, z, dt, Q, R }) === null) throw new Error("S is not positive definite");
    return { surprise: surprise[0], miss: Math.hypot(x[0] - px, x[1] - py) };
  });
}

const steps = follow(100_000);
const mean = (key) => (steps.reduce((total, each) => total + each[key], 0) / steps.length).toFixed(1);
console.log(`mean surprise: ${mean("surprise")}, of 3 expected; mean miss: ${mean("miss")} m`);
