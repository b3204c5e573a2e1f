/** What a routine costs, for choosing how to compute it. */
import { isOnlyInLoops } from "../attempts.js";
import { lengthsOf, type Routine, routineName, shapesOf, TRAITS } from "../routines.js";

/** About how many multiplications it makes, or for an entry-by-entry one how many entries. */
export function workOf(routine: Routine): number {
  const { operation, dims, upper } = routine;
  const [[rows, cols], [n, other], sides] = shapesOf(routine);
  const share = TRAITS[operation].cubicWork;
  if (share !== undefined) return n * other * (share * Math.min(n, other) + (sides ? cols : 0));
  return dims.length === 3 ? (dims[0] * dims[1] * dims[2]) / (upper ? 2 : 1) : rows * cols;
}

export const isPivoting = ({ operation }: Routine): boolean => TRAITS[operation].pivots ?? false;
export const eliminates = ({ operation }: Routine): boolean => TRAITS[operation].cubicWork !== undefined;

/** With the additions. */
export const operationsIn = (routine: Routine): number =>
  workOf(routine) * (routine.dims.length === 3 || eliminates(routine) ? 2 : 1);

/** JavaScript's pivoting has no loops, and beyond this its function is too long to be optimised. */
export const isLeftToLoops = (routine: Routine): boolean =>
  isOnlyInLoops(routine) || (isPivoting(routine) && workOf(routine) > 1000);

/** Code for this many entries takes a few seconds to write and assemble. */
const MOST_ENTRIES = 24_000;

/** Whether so many different products and eliminations must run in JavaScript's general loops, to compile in good time. */
export function areTooMany(routines: Routine[]): boolean {
  const written = routines.filter((routine) => routine.dims.length === 3 || eliminates(routine));
  const sizes = new Map(written.map((routine) => [routineName(routine), Math.max(...lengthsOf(routine))]));
  return [...sizes.values()].reduce((total, size) => total + size, 0) > MOST_ENTRIES;
}
