/** A pion in a uniform field along Z. Units are mm, GeV and elementary charge, with time in mm (c = 1). */
import { dot, entryAt, fromRows, matrixOf, type NumberGrid } from "../../reference/matrix.js";
import type { Vector } from "./surfaces.js";

/** 2 T, in GeV per mm and unit charge. */
const FIELD = 2 * 0.000299792458;
const MASS = 0.13957;

/** (x, y, z, t, dx, dy, dz, q/p). */
export type FreeState = Vector;

export const positionOf = (state: FreeState): Vector => state.slice(0, 3);
export const directionOf = (state: FreeState): Vector => state.slice(4, 7);

/** The direction with these angles. */
export const heading = (phi: number, theta: number): Vector => [
  Math.sin(theta) * Math.cos(phi),
  Math.sin(theta) * Math.sin(phi),
  Math.cos(theta),
];

const timePerPath = (qOverP: number): number => Math.hypot(1, MASS * qOverP);

/** ḟ: the change of the free parameters along the path. */
export function derivative([, , , , dx, dy, dz, qOverP]: FreeState): Vector {
  return [dx, dy, dz, timePerPath(qOverP), qOverP * FIELD * dy, -qOverP * FIELD * dx, 0, 0];
}

/** The state after `path` millimetres, and its Jacobian with respect to the state before. */
export function step(state: FreeState, path: number): { end: FreeState; jacobian: NumberGrid } {
  const [x, y, z, t, dx, dy, dz, qOverP] = state;
  const curvature = qOverP * FIELD;
  const [sin, cos] = [Math.sin(curvature * path), Math.cos(curvature * path)];
  const [ahead, aside] = [sin / curvature, (2 * Math.sin((curvature * path) / 2) ** 2) / curvature];
  const [moveX, moveY] = [ahead * dx + aside * dy, ahead * dy - aside * dx];
  const [endX, endY] = [cos * dx + sin * dy, cos * dy - sin * dx];
  return {
    end: [x + moveX, y + moveY, z + path * dz, t + path * timePerPath(qOverP), endX, endY, dz, qOverP],
    jacobian: fromRows([
      [1, 0, 0, 0, ahead, aside, 0, (path * endX - moveX) / qOverP],
      [0, 1, 0, 0, -aside, ahead, 0, (path * endY - moveY) / qOverP],
      [0, 0, 1, 0, 0, 0, path, 0],
      [0, 0, 0, 1, 0, 0, 0, (path * MASS ** 2 * qOverP) / timePerPath(qOverP)],
      [0, 0, 0, 0, cos, sin, 0, FIELD * path * endY],
      [0, 0, 0, 0, -sin, cos, 0, -FIELD * path * endX],
      [0, 0, 0, 0, 0, 0, 1, 0],
      [0, 0, 0, 0, 0, 0, 0, 1],
    ]),
  };
}

/** (I + ḟ·s)·T with s = −n/(n·d): a neighbouring track runs a little longer or shorter to reach the same surface. */
export function withPathCorrection(jacobian: NumberGrid, end: FreeState, normal: Vector): NumberGrid {
  const slope = derivative(end);
  const incidence = dot(normal, directionOf(end));
  const offSurface = (j: number): number =>
    dot(
      normal,
      [0, 1, 2].map((axis) => entryAt(jacobian, axis, j)),
    );
  return matrixOf(8, 8, (i, j) => entryAt(jacobian, i, j) - (slope[i] * offSurface(j)) / incidence);
}
