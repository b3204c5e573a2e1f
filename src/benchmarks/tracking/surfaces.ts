/** Detector surfaces, and the frame each gives at a point. The conventions are those of the ACTS toolkit. */
import { dot } from "../../reference/matrix.js";

export type Vector = readonly number[];

/** Two axes in the surface and its normal. */
export interface Frame {
  u: Vector;
  v: Vector;
  normal: Vector;
}

export type Surface =
  { kind: "plane"; frame: Frame } | { kind: "curvilinear" } | { kind: "cylinder"; axis: Vector } | { kind: "cone" };

export function cross([ax, ay, az]: Vector, [bx, by, bz]: Vector): Vector {
  return [ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx];
}

export function unit(vector: Vector): Vector {
  const length = Math.hypot(...vector);
  return vector.map((value) => value / length);
}

/** Closer to the Z axis than this sine, a direction counts as lying along it. */
export const ALONG_Z = 1e-9;

export function curvilinearFrame(direction: Vector): Frame {
  const reference = Math.hypot(direction[0], direction[1]) < ALONG_Z ? [1, 0, 0] : [0, 0, 1];
  const u = unit(cross(reference, direction));
  return { u, v: cross(direction, u), normal: direction };
}

/** A cylinder's axis passes through the origin. A cone takes the curvilinear frame. */
export function frameAt(surface: Surface, position: Vector, direction: Vector): Frame {
  if (surface.kind === "plane") return surface.frame;
  if (surface.kind !== "cylinder") return curvilinearFrame(direction);
  const along = dot(position, surface.axis);
  const normal = unit(position.map((value, at) => value - along * surface.axis[at]));
  return { u: cross(surface.axis, normal), v: surface.axis, normal };
}
