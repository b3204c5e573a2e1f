/** Random points and boxes. */
import { between, type Random } from "../random.js";

export const drawPoint = (random: Random, n: number, reach: number): number[] =>
  Array.from({ length: n }, () => between(random, -reach, reach));

/** Its centre is within `reach` of the origin on each axis, and its sides are 1 to 6 long. */
export function drawBox(random: Random, n: number, reach: number): { low: number[]; high: number[] } {
  const centre = drawPoint(random, n, reach);
  const halves = centre.map(() => between(random, 0.5, 3));
  return { low: centre.map((at, axis) => at - halves[axis]), high: centre.map((at, axis) => at + halves[axis]) };
}

/** A unit vector. */
export function towards(from: number[], to: number[]): number[] {
  const way = to.map((value, axis) => value - from[axis]);
  return way.map((value) => value / Math.hypot(...way));
}
