/** What a routine costs, for choosing how to compute it. */
import { nameOf, type OperationName, type Routine, shapesOf } from "../routines.js";

/** An elimination's multiplications, as a share of n³, before any right-hand sides. */
const ELIMINATING: Partial<Record<OperationName, number>> = {
  invert: 1,
  invertSpd: 1 / 2,
  solve: 1 / 3,
  determinant: 1 / 3,
  solveSpd: 1 / 6,
  cholesky: 1 / 6,
};

/** About how many multiplications it makes, or for an entry-by-entry one how many entries. */
export function workOf(routine: Routine): number {
  const { operation, dims, upper } = routine;
  const [[rows, cols], [n], sides] = shapesOf(routine);
  const share = ELIMINATING[operation];
  if (share !== undefined) return n * n * (share * n + (sides ? cols : 0));
  return dims.length === 3 ? (dims[0] * dims[1] * dims[2]) / (upper ? 2 : 1) : rows * cols;
}

export const isPivoting = ({ operation }: Routine): boolean => ["invert", "solve", "determinant"].includes(operation);

/** JavaScript's pivoting has no loops, and beyond this its function is too long to be optimised. */
export const isLeftToLoops = (routine: Routine): boolean => isPivoting(routine) && workOf(routine) > 1000;

/** Code for this many entries takes a few seconds to write and assemble. */
const MOST_ENTRIES = 24_000;

/** Whether so many different products and eliminations must run in JavaScript's general loops, to compile in good time. */
export function areTooMany(routines: Routine[]): boolean {
  const written = routines.filter(({ operation, dims }) => dims.length === 3 || operation in ELIMINATING);
  const largest = (routine: Routine): number =>
    Math.max(...shapesOf(routine).map((shape) => (shape ? shape[0] * shape[1] : 0)));
  const sizes = new Map(written.map((routine) => [nameOf(routine), largest(routine)]));
  return [...sizes.values()].reduce((total, size) => total + size, 0) > MOST_ENTRIES;
}
