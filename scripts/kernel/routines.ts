/** Turns a list of shapes into the routines that `plain` has functions for. */
import { type OperationName, type Routine, type Shape, shapesOf } from "../../src/compiler/routines.js";

const PRODUCTS: OperationName[] = ["multiply", "multiplyAtB", "multiplyABt"];
const ELEMENTWISE: OperationName[] = ["add", "subtract", "multiplyElements", "addScaled", "scale"];
/** Geometry has these, and so only its sizes get functions. */
const UP_TO_FOUR: OperationName[] = ["divideElements", "min", "max", "abs"];
const SQUARE: OperationName[] = ["scaleByDiagonal", "trace", "determinant", "invert", "invertSpd", "cholesky"];

export function routinesFor(shapes: Shape[]): Routine[] {
  const sizes = [...new Set([...shapes.flat(), 1])];
  const isListed = ([rows, cols]: Shape): boolean => shapes.some(([r, c]) => r === rows && (c === cols || cols === 1));
  const candidates: [OperationName, number[]][] = [["cross", []]];
  for (const m of sizes) {
    for (const operation of SQUARE) candidates.push([operation, [m]]);
    for (const n of sizes) {
      for (const operation of [...ELEMENTWISE, ...(m <= 4 && n <= 4 ? UP_TO_FOUR : [])])
        candidates.push([operation, [m, n]]);
      candidates.push(["transpose", [m, n]], ["similarity", [m, n]], ["solveSpd", [m, n]]);
      if (n === 1 || (m <= 4 && n <= 4)) candidates.push(["solve", [m, n]]);
      for (const k of sizes) for (const operation of PRODUCTS) candidates.push([operation, [m, k, n]]);
    }
  }
  const decompositions = shapes
    .filter(([m, n]) => Math.min(m, n) > 1 && (m === n || Math.max(m, n) <= 6))
    .flatMap(([m, n]): Routine[] => [
      { operation: "svd", dims: [m, n], precision: "f64" },
      { operation: "qr", dims: [m, n], precision: "f64" },
      ...(m === n ? [{ operation: "eigenSymmetric", dims: [n], precision: "f64" } as const] : []),
    ]);
  return candidates
    .map(([operation, dims]): Routine => ({ operation, dims, precision: "f64" }))
    .filter((routine) => shapesOf(routine).every((shape) => shape[0] * shape[1] === 1 || isListed(shape)))
    .concat(decompositions);
}
