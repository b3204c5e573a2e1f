/** Takes a scalar that is being differentiated apart into its factors, looking through all that only moves entries. */
import type { Quantity } from "./math.js";
import type { Entry } from "./stand-in.js";

export interface ScalarFactor {
  entry: Entry | number;
  divides: boolean;
}

/** Products nest deeper than this only where no two of their factors are worth finding. */
const DEPTH = 5;

/** The entry that this one is a copy of, or its value if that is known. */
export function sourceOf([start, first]: Entry): Entry | number {
  for (let [matrix, index] = [start, first]; ; ) {
    const { origin, rows, cols } = matrix;
    if (origin.from === "constant") return origin.entries[index];
    if (origin.from !== "step" || matrix.isVariable) return [matrix, index];
    if (origin.picks) [matrix, index] = [origin.operands[origin.picks[index][0]], origin.picks[index][1]];
    else if (origin.primitive !== "transpose") return [matrix, index];
    else [matrix, index] = [origin.operands[0], (index % cols) * rows + Math.floor(index / cols)];
  }
}

function factorsAt(given: Entry, divides: boolean, depth: number): ScalarFactor[] {
  const entry = sourceOf(given);
  const origin = typeof entry === "number" ? undefined : entry[0].origin;
  if (typeof entry === "number" || origin?.from !== "step" || depth === 0) return [{ entry, divides }];
  const { primitive, operands, factor = 1 } = origin;
  const ofOperand = (at: number, flips = false): ScalarFactor[] =>
    factorsAt([operands[at], entry[1]], divides !== flips, depth - 1);
  if (primitive === "scale") return [{ entry: factor, divides }, ...ofOperand(0)];
  const isOfScalars = primitive === "multiply" && operands.every(({ rows, cols }) => rows * cols === 1);
  if (!isOfScalars && primitive !== "multiplyElements" && primitive !== "divideElements") return [{ entry, divides }];
  return [...ofOperand(0), ...ofOperand(1, primitive === "divideElements")];
}

export const factorsOf = (x: Quantity): ScalarFactor[] =>
  typeof x === "number" ? [{ entry: x, divides: false }] : factorsAt([x, 0], false, DEPTH);
