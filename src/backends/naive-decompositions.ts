/** The decompositions as a textbook gives them: cyclic Jacobi and Householder's reflections, unscaled and unsorted. */
import type { Entries } from "../kernel/entries.js";
import type { Backend } from "./backend.js";

const MOST_SWEEPS = 50;

function setIdentity(out: Entries, cols: number): void {
  for (let at = 0; at < out.length; at++) out[at] = Math.floor(at / cols) === at % cols ? 1 : 0;
}

/** Of the rotation that makes [[a, b], [b, c]] diagonal. */
function tangentFor(a: number, b: number, c: number): number {
  const theta = (c - a) / (2 * b);
  return (theta < 0 ? -1 : 1) / (Math.abs(theta) + Math.sqrt(theta * theta + 1));
}

/** Turns `count` pairs of entries, from `p` and `q` on and `step` apart. */
function rotate(of: Entries, p: number, q: number, step: number, count: number, tangent: number): void {
  const cosine = 1 / Math.sqrt(tangent * tangent + 1);
  const sine = tangent * cosine;
  for (let at = 0; at < count * step; at += step) {
    const x = of[p + at];
    const y = of[q + at];
    of[p + at] = cosine * x - sine * y;
    of[q + at] = sine * x + cosine * y;
  }
}

function columnDot(of: Entries, cols: number, p: number, q: number): number {
  let sum = 0;
  for (let at = 0; at < of.length; at += cols) sum += of[at + p] * of[at + q];
  return sum;
}

export const naiveDecompositions: Pick<Backend<Entries>, "eigenSymmetric" | "svd" | "qr"> = {
  eigenSymmetric(n) {
    const work = new Float64Array(n * n);
    return (outs, a) => {
      work.set(a);
      setIdentity(outs[1], n);
      for (let sweep = 0, isDone = false; !isDone && sweep < MOST_SWEEPS; sweep++) {
        isDone = true;
        for (let p = 0; p < n; p++) {
          for (let q = p + 1; q < n; q++) {
            const size = Math.abs(work[p * n + p]) + Math.abs(work[q * n + q]);
            if (Math.abs(work[p * n + q]) <= Number.EPSILON * size) continue;
            isDone = false;
            const tangent = tangentFor(work[p * n + p], work[p * n + q], work[q * n + q]);
            rotate(work, p, q, n, n, tangent);
            rotate(work, p * n, q * n, 1, n, tangent);
            rotate(outs[1], p, q, n, n, tangent);
          }
        }
      }
      for (let i = 0; i < n; i++) outs[0][i] = work[i * n + i];
      return outs;
    };
  },
  svd(m, n) {
    if (m < n) return undefined;
    const work = new Float64Array(m * n);
    return (outs, a) => {
      work.set(a);
      setIdentity(outs[2], n);
      for (let sweep = 0, isDone = false; !isDone && sweep < MOST_SWEEPS; sweep++) {
        isDone = true;
        for (let p = 0; p < n; p++) {
          for (let q = p + 1; q < n; q++) {
            const pp = columnDot(work, n, p, p);
            const pq = columnDot(work, n, p, q);
            const qq = columnDot(work, n, q, q);
            if (Math.abs(pq) <= m * Number.EPSILON * Math.sqrt(pp * qq)) continue;
            isDone = false;
            const tangent = tangentFor(pp, pq, qq);
            rotate(work, p, q, n, m, tangent);
            rotate(outs[2], p, q, n, n, tangent);
          }
        }
      }
      for (let j = 0; j < n; j++) {
        const length = Math.sqrt(columnDot(work, n, j, j));
        outs[1][j] = length;
        for (let i = 0; i < m; i++) outs[0][i * n + j] = work[i * n + j] / length;
      }
      return outs;
    };
  },
  qr(m, n) {
    const k = Math.min(m, n);
    const [work, mirrors] = [new Float64Array(m * n), new Float64Array(k * m)];
    /** Each mirror's length is √2, or 0. */
    const reflect = (of: Entries, cols: number, step: number): void => {
      for (let j = step; j < cols; j++) {
        let along = 0;
        for (let i = step; i < m; i++) along += mirrors[step * m + i] * of[i * cols + j];
        for (let i = step; i < m; i++) of[i * cols + j] -= along * mirrors[step * m + i];
      }
    };
    return (outs, a) => {
      work.set(a);
      for (let step = 0; step < k; step++) {
        let square = 0;
        for (let i = step; i < m; i++) square += work[i * n + step] ** 2;
        const first = work[step * n + step];
        const length = (first < 0 ? -1 : 1) * Math.sqrt(square);
        const factor = square === 0 ? 0 : 1 / Math.sqrt(square + first * length);
        for (let i = step; i < m; i++)
          mirrors[step * m + i] = factor * (work[i * n + step] + (i === step ? length : 0));
        reflect(work, n, step);
      }
      setIdentity(outs[0], k);
      for (let step = k - 1; step >= 0; step--) reflect(outs[0], k, step);
      for (let i = 0; i < k; i++) for (let j = 0; j < n; j++) outs[1][i * n + j] = j < i ? 0 : work[i * n + j];
      return outs;
    };
  },
};
