/** For each primitive: the factory that does it, and how a library without one would. */
import type { Factory } from "../../backends/backend.js";
import type { Primitive } from "../../language/primitives.js";
import type { Size } from "../../language/sizes.js";
import { identity, matrixOf } from "../../reference/matrix.js";
import type { CallList, Held } from "./calls.js";
import { CaseFault } from "./fault.js";

type Way = (on: CallList, a: Held, b: Held, factor: number) => Held;

const ONE: Size = { rows: 1, cols: 1 };

const entrywise =
  (factory: Factory) =>
  (on: CallList, a: Held, b: Held): Held =>
    on.prepare(factory, [a.rows, a.cols], a)(a, b);
const ofSquare =
  (factory: Factory, size?: Size) =>
  (on: CallList, a: Held): Held =>
    on.prepare(factory, [a.rows], size ?? a)(a);
const solving =
  (factory: Factory) =>
  (on: CallList, a: Held, b: Held): Held =>
    on.prepare(factory, [a.rows, b.cols], b)(a, b);

const [add, multiplyElements, max] = (["add", "multiplyElements", "max"] as const).map(entrywise);

const multiply = (on: CallList, a: Held, b: Held): Held =>
  on.prepare("multiply", [a.rows, a.cols, b.cols], { rows: a.rows, cols: b.cols })(a, b);
const transpose = (on: CallList, a: Held): Held =>
  on.prepare("transpose", [a.rows, a.cols], { rows: a.cols, cols: a.rows })(a);
const addScaled = (on: CallList, a: Held, b: Held, factor: number): Held =>
  on.prepare("addScaled", [a.rows, a.cols, factor], a)(a, b);

const filled = (on: CallList, { rows, cols }: Size, entry: (i: number, j: number) => number): Held =>
  on.constant(matrixOf(rows, cols, entry));

function scale(on: CallList, a: Held, factor: number): Held {
  const everywhere = (value: number): Held => filled(on, a, () => value);
  const diagonal = (): Held => filled(on, { rows: a.cols, cols: a.cols }, (i, j) => (i === j ? factor : 0));
  return on.firstOf(
    "scale",
    () => on.prepare("scale", [a.rows, a.cols, factor], a)(a),
    () => addScaled(on, a, everywhere(0), factor),
    () => multiplyElements(on, a, everywhere(factor)),
    () => multiply(on, a, diagonal()),
  );
}

const invert = (on: CallList, a: Held): Held =>
  on.firstOf(
    "invert",
    () => ofSquare("invert")(on, a),
    () => solving("solve")(on, a, on.constant(identity(a.rows))),
  );

/** Passes a positive-definite operand on, unless it may have more asymmetry than the backend takes. */
function accepted(on: CallList, a: Held): Held {
  if (!on.backend.needsExactSymmetry || on.symmetric.has(a)) return a;
  throw new CaseFault("unsupported", "refuses the asymmetry that rounding leaves");
}

export const WAYS: Record<Primitive, Way> = {
  multiply,
  transpose,
  add,
  multiplyElements,
  max,
  min: entrywise("min"),
  divideElements: entrywise("divideElements"),
  invert,
  determinant: ofSquare("determinant", ONE),
  scale: (on, a, _b, factor) => scale(on, a, factor),
  cross: (on, a, b) => on.prepare("cross", [], a)(a, b),
  similarity: (on, a, b) =>
    on.firstOf(
      "similarity",
      () => on.prepare("similarity", [a.rows, a.cols], { rows: a.rows, cols: a.rows })(a, b),
      () => multiply(on, multiply(on, a, b), transpose(on, a)),
    ),
  subtract: (on, a, b) =>
    on.firstOf(
      "subtract",
      () => entrywise("subtract")(on, a, b),
      () => addScaled(on, b, a, -1),
      () => add(on, a, scale(on, b, -1)),
    ),
  abs: (on, a) =>
    on.firstOf(
      "abs",
      () => on.prepare("abs", [a.rows, a.cols], a)(a),
      () => max(on, a, scale(on, a, -1)),
    ),
  assumeSymmetric(on, a) {
    const above = (gap: number): Held => filled(on, a, (i, j) => (j >= i + gap ? 1 : 0));
    return add(on, multiplyElements(on, a, above(0)), transpose(on, multiplyElements(on, a, above(1))));
  },
  invertSpd(on, a) {
    const result = on.firstOf(
      "invertSpd",
      () => ofSquare("invertSpd")(on, accepted(on, a)),
      () => invert(on, a),
    );
    // An adapter may give one factory under both names.
    if (on.backend.invert && on.backend.invertSpd === on.backend.invert) on.composed.push("invertSpd from invert");
    return result;
  },
  solve: (on, a, b) =>
    on.firstOf(
      "solve",
      () => solving("solve")(on, a, b),
      () => multiply(on, invert(on, a), b),
    ),
  solveSpd: (on, a, b) =>
    on.firstOf(
      "solveSpd",
      () => solving("solveSpd")(on, accepted(on, a), b),
      () => solving("solve")(on, a, b),
      () => multiply(on, WAYS.invertSpd(on, a, a, 1), b),
    ),
  cholesky: (on, a) =>
    on.firstOf(
      "cholesky",
      () => ofSquare("cholesky")(on, accepted(on, a)),
      () => ofSquare("cholesky")(on, scale(on, add(on, a, transpose(on, a)), 0.5)),
    ),
  trace(on, a) {
    const ones = (rows: number, cols: number): Held => filled(on, { rows, cols }, () => 1);
    return on.firstOf(
      "trace",
      () => ofSquare("trace", ONE)(on, a),
      () =>
        multiply(
          on,
          ones(1, a.rows),
          multiply(on, multiplyElements(on, a, on.constant(identity(a.rows))), ones(a.rows, 1)),
        ),
    );
  },
};
