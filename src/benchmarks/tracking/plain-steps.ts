/** What the tracking baselines share: plain loops that skip the known zeros, use symmetry and allocate nothing. */
import type { Entries } from "../../kernel/entries.js";
import { scratch } from "../scratch.js";

/** J·Aᵀ, for an A of `n` rows. */
export function toFree(out: Entries, J: Entries, a: Entries, n: number): void {
  for (let j = 0, at = 0; j < n; j++, at += 6) {
    out[j] = J[0] * a[at] + J[1] * a[at + 1];
    out[n + j] = J[6] * a[at] + J[7] * a[at + 1];
    out[2 * n + j] = J[12] * a[at] + J[13] * a[at + 1];
    out[3 * n + j] = a[at + 5];
    out[4 * n + j] = J[26] * a[at + 2] + J[27] * a[at + 3];
    out[5 * n + j] = J[32] * a[at + 2] + J[33] * a[at + 3];
    out[6 * n + j] = J[39] * a[at + 3];
    out[7 * n + j] = a[at + 4];
  }
}

/** F·Aᵀ, for an A of `n` rows. */
export function toBound(out: Entries, F: Entries, a: Entries, n: number): void {
  for (let j = 0, at = 0; j < n; j++, at += 8) {
    out[j] = F[0] * a[at] + F[1] * a[at + 1] + F[2] * a[at + 2];
    out[n + j] = F[8] * a[at] + F[9] * a[at + 1] + F[10] * a[at + 2];
    out[2 * n + j] = F[20] * a[at + 4] + F[21] * a[at + 5];
    out[3 * n + j] = F[28] * a[at + 4] + F[29] * a[at + 5] + F[30] * a[at + 6];
    out[4 * n + j] = a[at + 7];
    out[5 * n + j] = a[at + 3];
  }
}

export const dotOfSix = (a: Entries, i: number, b: Entries, j: number): number =>
  a[i] * b[j] +
  a[i + 1] * b[j + 1] +
  a[i + 2] * b[j + 2] +
  a[i + 3] * b[j + 3] +
  a[i + 4] * b[j + 4] +
  a[i + 5] * b[j + 5];

const [columns, jacobian, half, gains] = [48, 36, 36, 12].map(scratch);

/** M·C·Mᵀ for M = F·T·J. Gives M. */
export function transported(out: Entries, F: Entries, T: Entries, J: Entries, C: Entries): Entries {
  const TJt = columns(C);
  const M = jacobian(C);
  const MC = half(C);
  for (let i = 0, at = 0; i < 8; i++, at += 8) {
    TJt[i] = T[at] * J[0] + T[at + 1] * J[6] + T[at + 2] * J[12];
    TJt[8 + i] = T[at] * J[1] + T[at + 1] * J[7] + T[at + 2] * J[13];
    TJt[16 + i] = T[at + 4] * J[26] + T[at + 5] * J[32];
    TJt[24 + i] = T[at + 4] * J[27] + T[at + 5] * J[33] + T[at + 6] * J[39];
    TJt[32 + i] = T[at + 7];
    TJt[40 + i] = T[at + 3];
  }
  toBound(M, F, TJt, 6);
  for (let i = 0; i < 36; i += 6) for (let j = 0; j < 6; j++) MC[i + j] = dotOfSix(M, i, C, 6 * j);
  for (let i = 0; i < 6; i++)
    for (let j = i; j < 6; j++) out[6 * i + j] = out[6 * j + i] = dotOfSix(MC, 6 * i, M, 6 * j);
  return M;
}

/** A track's update by the hit m. Gives its χ². */
export function updatedByHit(outX: Entries, outC: Entries, x: Entries, C: Entries, m: Entries, R: Entries): number {
  const K = gains(C);
  const a = C[0] + R[0];
  const b = C[1] + R[1];
  const d = C[7] + R[3];
  const per = 1 / (a * d - b * b);
  const u = m[0] - x[0];
  const v = m[1] - x[1];
  for (let i = 0; i < 6; i++) {
    K[i] = (C[i] * d - C[6 + i] * b) * per;
    K[6 + i] = (C[6 + i] * a - C[i] * b) * per;
    outX[i] = x[i] + K[i] * u + K[6 + i] * v;
    for (let j = i; j < 6; j++) outC[6 * i + j] = outC[6 * j + i] = C[6 * i + j] - K[i] * C[j] - K[6 + i] * C[6 + j];
  }
  return (d * u * u - 2 * b * u * v + a * v * v) * per;
}

/** F·x and F·P·Fᵀ, for a state of m values and then their rates. */
export function predicted(outX: Entries, outP: Entries, x: Entries, P: Entries, m: number, dt: number): void {
  const n = 2 * m;
  for (let i = 0; i < m; i++) {
    outX[i] = x[i] + dt * x[m + i];
    outX[m + i] = x[m + i];
    for (let j = 0; j < m; j++) {
      const rates = P[(m + i) * n + m + j];
      const mixed = P[i * n + m + j] + dt * rates;
      outP[i * n + j] = P[i * n + j] + dt * (P[(m + i) * n + j] + mixed);
      outP[i * n + m + j] = outP[(m + j) * n + i] = mixed;
      outP[(m + i) * n + m + j] = rates;
    }
  }
}

const [factor, whitened, residuals] = [16, 32, 4].map(scratch);

/** In place, by a measurement of the first m of 2m states. With L·Lᵀ = H·P·Hᵀ + R and V = L⁻¹·H·P, P loses Vᵀ·V. */
export function updated(x: Entries, P: Entries, z: Entries, R: Entries, m: number): void {
  const n = 2 * m;
  const L = factor(P);
  const V = whitened(P);
  const y = residuals(P);
  for (let i = 0; i < m; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = P[i * n + j] + R[i * m + j];
      for (let k = 0; k < j; k++) rest -= L[i * m + k] * L[j * m + k];
      // The diagonal is held as its reciprocal.
      L[i * m + j] = i === j ? 1 / Math.sqrt(rest) : rest * L[j * m + j];
    }
    let residual = z[i] - x[i];
    for (let k = 0; k < i; k++) residual -= L[i * m + k] * y[k];
    y[i] = residual * L[i * m + i];
    for (let j = 0; j < n; j++) {
      let rest = P[i * n + j];
      for (let k = 0; k < i; k++) rest -= L[i * m + k] * V[j * m + k];
      V[j * m + i] = rest * L[i * m + i];
    }
  }
  for (let i = 0; i < n; i++) {
    for (let k = 0; k < m; k++) x[i] += V[i * m + k] * y[k];
    for (let j = i; j < n; j++) {
      let rest = P[i * n + j];
      for (let k = 0; k < m; k++) rest -= V[i * m + k] * V[j * m + k];
      P[i * n + j] = P[j * n + i] = rest;
    }
  }
}
