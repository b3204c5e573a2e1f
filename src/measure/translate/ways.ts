/** How a backend takes one step: by the factory of the primitive's name, or else as its user would, out of others. */
import { PRIMITIVES, type Primitive } from "../../language/primitives.js";
import type { EntrywiseName, FunctionName } from "../../language/scalars.js";
import type { Size } from "../../language/sizes.js";
import { identity, matrixOf } from "../../reference/matrix.js";
import type { CallList, Held, StepFactory } from "./calls.js";

/** The others are scalar work. */
export type LibraryPrimitive = Exclude<Primitive, FunctionName> | EntrywiseName;

type Composition = (on: CallList, operands: Held[], parameters: number[]) => Held;

/** By the backend's own factory alone. */
const own = (on: CallList, operation: StepFactory, ...operands: Held[]): Held => on.call(operation, operands)[0];
const scale = (on: CallList, a: Held, factor: number): Held => takeStep(on, "scale", [a], [factor])[0];
const filled = (on: CallList, { rows, cols }: Size, entry: (i: number, j: number) => number): Held =>
  on.constant(matrixOf(rows, cols, entry));
const everywhere = (on: CallList, size: Size, value: number): Held => filled(on, size, () => value);

/** In the order in which they are tried. */
const COMPOSITIONS: Partial<Record<Primitive, Composition[]>> = {
  scale: [
    (on, [a], [factor]) => on.call("addScaled", [a, everywhere(on, a, 0)], [factor])[0],
    (on, [a], [factor]) => own(on, "multiplyElements", a, everywhere(on, a, factor)),
    (on, [a], [factor]) => {
      const diagonal = filled(on, { rows: a.cols, cols: a.cols }, (i, j) => (i === j ? factor : 0));
      return own(on, "multiply", a, diagonal);
    },
  ],
  subtract: [
    (on, [a, b]) => on.call("addScaled", [b, a], [-1])[0],
    (on, [a, b]) => own(on, "add", a, scale(on, b, -1)),
  ],
  abs: [(on, [a]) => own(on, "max", a, scale(on, a, -1))],
  similarity: [(on, [a, b]) => own(on, "multiply", own(on, "multiply", a, b), own(on, "transpose", a))],
  invert: [(on, [a]) => own(on, "solve", a, on.constant(identity(a.rows)))],
  invertSpd: [(on, [a]) => takeStep(on, "invert", [a])[0]],
  solve: [(on, [a, b]) => own(on, "multiply", ...takeStep(on, "invert", [a]), b)],
  solveSpd: [
    (on, [a, b]) => own(on, "solve", a, b),
    (on, [a, b]) => own(on, "multiply", ...takeStep(on, "invertSpd", [a]), b),
  ],
  cholesky: [(on, [a]) => own(on, "cholesky", scale(on, own(on, "add", a, own(on, "transpose", a)), 0.5))],
  trace: [
    (on, [a]) => {
      const diagonal = own(on, "multiplyElements", a, on.constant(identity(a.rows)));
      const column = own(on, "multiply", diagonal, everywhere(on, { rows: a.rows, cols: 1 }, 1));
      return own(on, "multiply", everywhere(on, { rows: 1, cols: a.rows }, 1), column);
    },
  ],
};

function mirrored(on: CallList, a: Held): Held {
  const above = (gap: number): Held => {
    const mask = filled(on, a, (i, j) => (j >= i + gap ? 1 : 0));
    return own(on, "multiplyElements", a, mask);
  };
  return own(on, "add", above(0), own(on, "transpose", above(1)));
}

/** Gives each of the step's results. */
export function takeStep(
  on: CallList,
  primitive: LibraryPrimitive,
  operands: Held[],
  parameters: number[] = [],
): Held[] {
  if (primitive === "assumeSymmetric") return [mirrored(on, operands[0])];
  const { needsExactSymmetry, invert, invertSpd } = on.backend;
  const direct = (): Held[] => {
    if (PRIMITIVES[primitive].needsDefinite && needsExactSymmetry && !on.symmetric.has(operands[0])) {
      on.lacks.push(`${primitive} that takes the asymmetry that rounding leaves`);
    }
    return on.call(primitive, operands, parameters);
  };
  const others = (COMPOSITIONS[primitive] ?? []).map((compose) => () => [compose(on, operands, parameters)]);
  const results = on.firstOf(primitive, direct, others);
  // An adapter may give one factory under both names.
  if (primitive === "invertSpd" && invert && invertSpd === invert) on.composed.push("invertSpd from invert");
  return results;
}
