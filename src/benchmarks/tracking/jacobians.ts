/** Between bound parameters (loc0, loc1, φ, θ, q/p, t) and free ones (x, y, z, t, dx, dy, dz, q/p). */
import { type Input, sparse } from "../../language/inputs.js";
import { fromRows, type NumberGrid } from "../../reference/matrix.js";
import { ALONG_Z, type Frame, type Vector } from "./surfaces.js";

const _ = null;

const J_PATTERN = [
  [_, _, 0, 0, 0, 0],
  [_, _, 0, 0, 0, 0],
  [_, _, 0, 0, 0, 0],
  [0, 0, 0, 0, 0, 1],
  [0, 0, _, _, 0, 0],
  [0, 0, _, _, 0, 0],
  [0, 0, 0, _, 0, 0],
  [0, 0, 0, 0, 1, 0],
];

/** J and F as kinds of input. F has its zeros and ones where Jᵀ does. */
export const TO_FREE: Input = sparse(J_PATTERN);
export const TO_BOUND: Input = sparse(J_PATTERN[0].map((_entry, i) => J_PATTERN.map((row) => row[i])));

/** Along the Z axis φ is undefined; it is taken as 0. */
function anglesOf([dx, dy, dz]: Vector): { sinPhi: number; cosPhi: number; sinTheta: number; cosTheta: number } {
  const sinTheta = Math.hypot(dx, dy);
  const [cosPhi, sinPhi] = sinTheta < ALONG_Z ? [1, 0] : [dx / sinTheta, dy / sinTheta];
  return { sinPhi, cosPhi, sinTheta, cosTheta: dz };
}

/** J = ∂free/∂bound, 8×6. */
export function boundToFreeJacobian({ u, v }: Frame, direction: Vector): NumberGrid {
  const { sinPhi, cosPhi, sinTheta, cosTheta } = anglesOf(direction);
  return fromRows([
    ...[0, 1, 2].map((axis) => [u[axis], v[axis], 0, 0, 0, 0]),
    [0, 0, 0, 0, 0, 1],
    [0, 0, -direction[1], cosTheta * cosPhi, 0, 0],
    [0, 0, direction[0], cosTheta * sinPhi, 0, 0],
    [0, 0, 0, -sinTheta, 0, 0],
    [0, 0, 0, 0, 1, 0],
  ]);
}

/** F = ∂bound/∂free, 6×8. Along the Z axis φ's row is zero: no change of direction says anything about it. */
export function freeToBoundJacobian({ u, v }: Frame, direction: Vector): NumberGrid {
  const { sinPhi, cosPhi, sinTheta, cosTheta } = anglesOf(direction);
  const perSine = sinTheta < ALONG_Z ? 0 : 1 / sinTheta;
  return fromRows([
    [...u, 0, 0, 0, 0, 0],
    [...v, 0, 0, 0, 0, 0],
    [0, 0, 0, 0, -sinPhi * perSine, cosPhi * perSine, 0, 0],
    [0, 0, 0, 0, cosPhi * cosTheta, sinPhi * cosTheta, -sinTheta, 0],
    [0, 0, 0, 0, 0, 0, 0, 1],
    [0, 0, 0, 1, 0, 0, 0, 0],
  ]);
}
