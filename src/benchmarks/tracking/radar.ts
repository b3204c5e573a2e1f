import type { Entries } from "../../kernel/entries.js";
import { vector } from "../../language/building.js";
import { diagonal, general, positiveDefinite, scalar } from "../../language/inputs.js";
import { jacobian } from "../../language/jacobian.js";
import { math } from "../../language/math.js";
import type { Matrix } from "../../language/matrix.js";
import { type Operation, typed } from "../operation.js";
import { between, covarianceAround, gaussian, variances } from "../random.js";
import { scratch } from "../scratch.js";
import { estimateScales } from "./tracks.js";

/** The state is a position, a speed, a heading and a rate of turn. */
function move(state: Matrix<5, 1>, dt: Matrix<1, 1>): Matrix<5, 1> {
  const [px, py, v, h, w] = state.entries();
  const scope = { px, py, v, h, w, dt };
  return vector(
    math("px + (abs(w) < 1e-4 ? v * dt * cos(h) : v / w * (sin(h + w * dt) - sin(h)))", scope),
    math("py + (abs(w) < 1e-4 ? v * dt * sin(h) : v / w * (cos(h) - cos(h + w * dt)))", scope),
    v,
    math("h + w * dt", scope),
    w,
  );
}

/** Range, bearing and the range's rate. */
function see(state: Matrix<5, 1>): Matrix<3, 1> {
  const [px, py, v, h] = state.entries();
  const r = state.block(0, 0, 2, 1).norm();
  return vector(r, py.atan2(px), math("v * (px * cos(h) + py * sin(h)) / r", { px, py, v, h, r }));
}

const [moved, crossed] = [25, 15].map(scratch);

/** Writes the predicted state and covariance to `x1` and `P1`. F is I but for its first two rows and for dt. */
function predict(x1: Entries, P1: Entries, x: Entries, P: Entries, dt: number, Q: Entries): void {
  const v = x[2];
  const w = x[4];
  const h = x[3] + w * dt;
  const sin = Math.sin(x[3]);
  const cos = Math.cos(x[3]);
  let xPerV = dt * cos;
  let yPerV = dt * sin;
  let xPerW = 0;
  let yPerW = 0;
  if (Math.abs(w) >= 1e-4) {
    const sinAfter = Math.sin(h);
    const cosAfter = Math.cos(h);
    xPerV = (sinAfter - sin) / w;
    yPerV = (cos - cosAfter) / w;
    xPerW = (v * (dt * cosAfter - xPerV)) / w;
    yPerW = (v * (dt * sinAfter - yPerV)) / w;
  }
  const dx = v * xPerV;
  const dy = v * yPerV;
  x1[0] = x[0] + dx;
  x1[1] = x[1] + dy;
  x1[2] = v;
  x1[3] = h;
  x1[4] = w;
  const half = moved(P);
  for (let pass = 0; pass < 2; pass++) {
    const from = pass === 0 ? P : half;
    const to = pass === 0 ? half : P1;
    for (let j = 0, at = 0; j < 5; j++, at += 5) {
      to[j] = from[at] + xPerV * from[at + 2] - dy * from[at + 3] + xPerW * from[at + 4];
      to[5 + j] = from[at + 1] + yPerV * from[at + 2] + dx * from[at + 3] + yPerW * from[at + 4];
      to[10 + j] = from[at + 2];
      to[15 + j] = from[at + 3] + dt * from[at + 4];
      to[20 + j] = from[at + 4];
    }
  }
  for (let at = 0; at < 25; at += 6) P1[at] += Q[at];
}

/** In place. G is P·Hᵀ, and W the inverse of H·G + R. */
function update(x: Entries, P: Entries, z: Entries, R: Entries): void {
  const r = Math.sqrt(x[0] * x[0] + x[1] * x[1]);
  const per = 1 / r;
  const ux = x[0] * per;
  const uy = x[1] * per;
  const sin = Math.sin(x[3]);
  const cos = Math.cos(x[3]);
  const along = ux * cos + uy * sin;
  const sideways = x[2] * (uy * cos - ux * sin);
  const G = crossed(P);
  for (let i = 0, at = 0; i < 15; i += 3, at += 5) {
    G[i] = ux * P[at] + uy * P[at + 1];
    G[i + 1] = (ux * P[at + 1] - uy * P[at]) * per;
    G[i + 2] = along * P[at + 2] + sideways * (P[at + 3] - G[i + 1]);
  }
  const s00 = ux * G[0] + uy * G[3] + R[0];
  const s01 = ux * G[1] + uy * G[4];
  const s02 = ux * G[2] + uy * G[5];
  const s11 = (ux * G[4] - uy * G[1]) * per + R[4];
  const s12 = (ux * G[5] - uy * G[2]) * per;
  const s22 = along * G[8] + sideways * (G[11] - s12) + R[8];
  const w00 = s11 * s22 - s12 * s12;
  const w01 = s02 * s12 - s01 * s22;
  const w02 = s01 * s12 - s02 * s11;
  const w11 = s00 * s22 - s02 * s02;
  const w12 = s01 * s02 - s00 * s12;
  const w22 = s00 * s11 - s01 * s01;
  const perDeterminant = 1 / (s00 * w00 + s01 * w01 + s02 * w02);

  const turned = z[1] - Math.atan2(x[1], x[0]);
  const y0 = z[0] - r;
  const y1 = turned - 2 * Math.PI * Math.floor(turned / (2 * Math.PI) + 0.5);
  const y2 = z[2] - x[2] * along;
  for (let i = 0; i < 5; i++) {
    const k0 = (G[3 * i] * w00 + G[3 * i + 1] * w01 + G[3 * i + 2] * w02) * perDeterminant;
    const k1 = (G[3 * i] * w01 + G[3 * i + 1] * w11 + G[3 * i + 2] * w12) * perDeterminant;
    const k2 = (G[3 * i] * w02 + G[3 * i + 1] * w12 + G[3 * i + 2] * w22) * perDeterminant;
    x[i] += k0 * y0 + k1 * y1 + k2 * y2;
    for (let j = i; j < 5; j++)
      P[5 * i + j] = P[5 * j + i] = P[5 * i + j] - k0 * G[3 * j] - k1 * G[3 * j + 1] - k2 * G[3 * j + 2];
  }
}

const SCAN_SECONDS = 0.1;
const NOISE = [0.3, 0.01, 0.2];

export const radar: Operation = {
  name: "radar",
  suite: "tracking",
  shapes: ["5x3"],
  summary: "an extended Kalman filter's step for a turning target, seen in range, bearing and range rate",
  formula: () =>
    typed({
      inputs: {
        x: general(5, 1),
        P: positiveDefinite(5),
        z: general(3, 1),
        dt: scalar(),
        Q: diagonal(5),
        R: diagonal(3),
      },
      compute({ x, P, z, dt, Q, R }) {
        const x1 = move(x, dt);
        const P1 = jacobian((state) => move(state, dt), x)
          .similarity(P)
          .add(Q);
        const H = jacobian(see, x1);
        const PHt = P1.multiply(H.transpose());
        const W = H.similarity(P1).add(R).invertSpd();
        const [r, b, s] = z.subtract(see(x1)).entries();
        const residual = vector(r, math("b - 2 * PI * floor(b / (2 * PI) + 0.5)", { b }), s);
        return { x: x1.add(PHt.multiply(W.multiply(residual))), P: P1.subtract(PHt.similarity(W)) };
      },
      baseline(out, { x, P, z, dt, Q, R }) {
        predict(out.x, out.P, x, P, dt, Q);
        update(out.x, out.P, z, R);
      },
      draw(random) {
        const [range, bearing, heading] = [
          between(random, 20, 200),
          between(random, -Math.PI, Math.PI),
          between(random, -Math.PI, Math.PI),
        ];
        const [speed, turn] = [between(random, 2, 35), between(random, 0.02, 0.5) * (random() < 0.5 ? -1 : 1)];
        const rate = speed * Math.cos(heading - bearing);
        const seen = [
          range + rate * SCAN_SECONDS,
          bearing + (speed * Math.sin(heading - bearing) * SCAN_SECONDS) / range,
          rate,
        ];
        const z = seen.map((value, at) => value + NOISE[at] * gaussian(random));
        return {
          x: [range * Math.cos(bearing), range * Math.sin(bearing), speed, heading, random() < 1 / 8 ? 0 : turn],
          P: covarianceAround(random, [0.5, 0.5, 0.5, 0.05, 0.05]),
          z: [z[0], Math.atan2(Math.sin(z[1]), Math.cos(z[1])), z[2]],
          dt: SCAN_SECONDS,
          Q: variances([0.02, 0.02, 0.2, 0.005, 0.03]),
          R: variances(NOISE),
        };
      },
    }),
  allowance: (_inputs, expected) => ({ scales: estimateScales(expected) }),
};
