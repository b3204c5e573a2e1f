/** The stand-ins that `compute` works on. They hold no numbers, and only remember how they were made. */
import { type Grid, gridOf } from "./algebra.js";
import { checkIndex, describeArguments, refuseExtra } from "./arguments.js";
import { type Derivative, MATRIX_DERIVATIVES } from "./derivatives.js";
import { describe, fieldOf } from "./describe.js";
import { forProgram } from "./for-program.js";
import type { Origin } from "./graph.js";
import { isInput } from "./inputs.js";
import { leastSquares, pseudoInverse } from "./least-squares.js";
import { type Matrix, SAME_SHAPE } from "./matrix.js";
import { PRIMITIVES, type Primitive } from "./primitives.js";
import { count, type Recording, recordingOf } from "./recording.js";
import { isFunction, OPERATORS } from "./scalars.js";
import { dimsOf, misfitIn, sizesAt } from "./shapes.js";
import { checkDimensions, isSingle, type Size, sizeText } from "./sizes.js";

/** A matrix, and a row-major index into it. */
export type Entry = [matrix: StandIn, index: number];

const SINGLE = { rows: 1, cols: 1 };

/** A formula's `compute` may come from another copy of matmark, and mix that one's matrices with this one's. */
const BRAND = Symbol.for("matmark.matrix.1");
const clock = /* @__PURE__ */ forProgram("matrices", () => ({ made: 0 }));

export interface StandIn extends Matrix {}

// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: the static block defines the methods
export class StandIn {
  readonly rows: number;
  readonly cols: number;
  /** Operands are always older than their result. */
  readonly age = clock().made++;
  /** Set on the copy that `jacobian` varies, which must not be taken for what it is a copy of. */
  isVariable?: boolean;
  /** For a method that is made of steps which `jacobian` cannot go through: the method's own operands and derivative. */
  whole?: { operands: StandIn[]; derivative: Derivative };

  constructor(
    size: Size,
    readonly origin: Origin<StandIn>,
    readonly recording?: Recording,
  ) {
    this.rows = size.rows;
    this.cols = size.cols;
    count(size, recording);
  }

  get [Symbol.toStringTag](): string {
    return "matrix";
  }

  static [Symbol.hasInstance](value: unknown): boolean {
    return fieldOf(value, BRAND) === true;
  }

  static {
    Object.defineProperty(StandIn.prototype, BRAND, { value: true });
    const define = (name: string, value: (this: StandIn, ...given: unknown[]) => unknown): unknown =>
      Object.defineProperty(StandIn.prototype, name, { value, configurable: true });
    for (const primitive of Object.keys(PRIMITIVES) as Primitive[]) {
      if (primitive in OPERATORS) continue;
      define(primitive, function (...given) {
        const [results, names] = [recordSteps(primitive, [this, ...given]), PRIMITIVES[primitive].results];
        return names ? Object.fromEntries(names.map((name, at) => [name, results[at]])) : results[0];
      });
    }
    for (const [name, [takes, method]] of Object.entries(composedMethods())) {
      define(name, function (...given) {
        refuseExtra(name, takes, given.slice(method.length - 1));
        return method(this, ...given);
      });
    }
  }

  /** `a * 2`, `a > 0` and `Math.sin(a)` would otherwise give nonsense without a word. */
  [Symbol.toPrimitive](hint: string): string {
    if (hint === "string") return "[a matrix]";
    throw new TypeError(
      'a formula\'s matrix holds no numbers yet, so operators do not work on it, nor does Math; write x.multiply(2), x.sin() or select(x.greater(0), a, b), or math("x > 0 ? sin(x) : x * 2", { x })',
    );
  }

  map(): never {
    throw new TypeError(
      "a formula's matrix is no array; write vector(...x.entries().map(f)), or use a method such as x.sin()",
    );
  }

  [Symbol.iterator](): never {
    throw new TypeError("a formula's matrix is no array; write const [a, b] = x.entries(), or x.at(i)");
  }
}

/** Completes "… must be a matrix, not …". */
export function describeNonMatrix(value: unknown): string {
  if (isInput(value)) return "a kind of input; list that under inputs, and take it from compute's argument";
  if (value === undefined) return "undefined; a name may be misspelt, or x[i] may stand for x.at(i)";
  return `${describe(value)}${Array.isArray(value) ? "; for known values, use constant(rows), and otherwise matrix(rows) or vector(…)" : ""}`;
}

/** A graph must survive JSON, so NaN and the infinities are quotients, and −0 is a product. */
export function asMatrix(where: string, value: unknown): StandIn {
  if (value instanceof StandIn) return value;
  if (typeof value !== "number") throw new TypeError(`${where} a matrix, not ${describeNonMatrix(value)}`);
  if (Object.is(value, -0)) return recordStep("multiplyElements", [-1, 0]);
  if (Number.isFinite(value)) return new StandIn(SINGLE, { from: "constant", entries: [value] });
  return recordStep("divideElements", [Math.sign(value) || 0, 0]);
}

export const entryAt = (matrix: StandIn, row: number, col: number): Entry => [matrix, row * matrix.cols + col];

export const entriesOf = (matrix: StandIn): Grid<Entry> =>
  gridOf(matrix.rows, matrix.cols, (i, j) => entryAt(matrix, i, j));

export function arrange(where: string, { rows, cols, values }: Grid<Entry>): StandIn {
  checkDimensions([rows, cols], `${where}: `);
  const operands = [...new Set(values.map(([matrix]) => matrix))];
  const picks = values.map(([matrix, index]): [number, number] => [operands.indexOf(matrix), index]);
  return new StandIn(
    { rows, cols },
    { from: "step", primitive: "arrange", operands, picks },
    recordingOf(where, operands),
  );
}

export const scalarAt = (entry: Entry): StandIn =>
  isSingle(entry[0]) ? entry[0] : arrange("at", { ...SINGLE, values: [entry] });

/** Each scalar among them is repeated to the shape of the others. */
function spread(where: string, operands: StandIn[]): StandIn[] {
  const { rows, cols } = operands.find((operand) => !isSingle(operand)) ?? SINGLE;
  return operands.map((operand) =>
    isSingle(operand) && rows * cols > 1
      ? arrange(
          where,
          gridOf(rows, cols, () => entryAt(operand, 0, 0)),
        )
      : operand,
  );
}

/** `given` is the matrices and then the numbers. `name` is what the user called. Gives each result. */
function recordSteps(primitive: Primitive, given: unknown[], name: string = primitive): StandIn[] {
  const { shapes, parameters = [], results } = PRIMITIVES[primitive];
  const count = shapes.operands.length;
  refuseExtra(name, describeArguments(name, count - 1, parameters.length), given.slice(count + parameters.length));
  const written = shapes.operands.map((_, at) => asMatrix(`${name} takes`, given[at]));
  const numbers = parameters.map((parameter, at) => {
    if (Number.isFinite(given[count + at])) return [parameter, given[count + at]];
    throw new TypeError(`${name} takes a finite number, not ${describe(given[count + at])}`);
  });
  const recording = recordingOf(name, written);
  const spreads = isFunction(primitive) && !SAME_SHAPE.some((each) => each === name);
  const operands = spreads ? spread(name, written) : written;
  const misfit = misfitIn(shapes, operands);
  if (misfit) {
    const remedy =
      written.some(isSingle) && (name === "add" || name === "subtract")
        ? "; for s in every entry write s.multiply(constant([[1], [1], …])), and on the diagonal identity(n).multiply(s)"
        : "";
    throw new RangeError(
      `${name} of ${written.map(sizeText).join(" and ")}: ${misfit}${spreads ? ", or be scalars" : remedy}`,
    );
  }
  const origin = { from: "step", primitive, operands, ...Object.fromEntries(numbers) } as const;
  return sizesAt(shapes, "results", dimsOf(shapes, operands)).map(
    (size, result) => new StandIn(size, results ? { ...origin, result } : origin, recording),
  );
}

export const recordStep = (primitive: Primitive, given: unknown[], name?: string): StandIn =>
  recordSteps(primitive, given, name)[0];

function blockOf(name: string, a: StandIn, row: unknown, col: unknown, rows: number, cols: number): StandIn {
  const where = `${name} of ${sizeText(a)}`;
  checkDimensions([rows, cols], `${where}: `);
  const [top, left] = [checkIndex(where, "row", row, rows, a.rows), checkIndex(where, "column", col, cols, a.cols)];
  return arrange(
    name,
    gridOf(rows, cols, (i, j) => entryAt(a, top + i, left + j)),
  );
}

function scale(a: StandIn, factor: unknown): StandIn {
  if (!(factor instanceof StandIn)) return recordStep("scale", [a, factor]);
  if (isSingle(a) || isSingle(factor)) return recordStep("multiplyElements", [a, factor], "scale");
  throw new RangeError(
    `scale takes a scalar, not a ${sizeText(factor)} matrix; for that, use multiply or multiplyElements`,
  );
}

function multiply(a: StandIn, given: unknown): StandIn {
  if (Number.isFinite(given)) return scale(a, given);
  const b = asMatrix("multiply takes", given);
  return a.cols !== b.rows && (isSingle(a) || isSingle(b)) ? scale(a, b) : recordStep("multiply", [a, b]);
}

const transpose = (a: StandIn): StandIn => recordStep("transpose", [a]);

function entries(a: StandIn): StandIn[] {
  return entriesOf(a).values.map(scalarAt);
}

function overEntries(primitive: Primitive, a: StandIn): StandIn {
  return entries(a).reduce((x, y) => recordStep(primitive, [x, y]));
}

function sum(a: StandIn): StandIn {
  return overEntries("add", a);
}

const epsilon = (): Matrix<1, 1> =>
  new StandIn(SINGLE, { from: "constant", entries: [Number.EPSILON], isEpsilon: true }).at(0);

const asWhole = (result: Matrix, operands: StandIn[], derivative: Derivative): StandIn =>
  Object.assign(asMatrix("", result), { whole: { operands, derivative } });

function solve(a: StandIn, given: unknown): StandIn {
  const b = asMatrix("solve takes", given);
  if (a.rows === a.cols) return recordStep("solve", [a, b]);
  if (a.rows > a.cols && a.rows === b.rows)
    return asWhole(leastSquares(a, b, epsilon()), [a, b], MATRIX_DERIVATIVES.leastSquares);
  const remedy = a.rows < a.cols ? "; for a wide one, write a.pseudoInverse().multiply(b)" : "";
  throw new RangeError(
    `solve of ${sizeText(a)} and ${sizeText(b)}: the first must be square or tall, with as many rows as the second${remedy}`,
  );
}

function dot(a: StandIn, given: unknown): StandIn {
  const b = asMatrix("dot takes", given);
  if (sizeText(a) !== sizeText(b))
    throw new RangeError(`dot of ${sizeText(a)} and ${sizeText(b)}: they must have the same shape`);
  return a.cols === 1 && a.rows > 1 ? multiply(transpose(a), b) : sum(recordStep("multiplyElements", [a, b]));
}

function asDiagonal(a: StandIn): StandIn {
  if (a.cols !== 1) throw new RangeError(`asDiagonal of ${sizeText(a)}: it must be a column`);
  const zero = asMatrix("", 0);
  return arrange(
    "asDiagonal",
    gridOf(a.rows, a.rows, (i, j): Entry => (i === j ? [a, i] : [zero, 0])),
  );
}

/** The methods that are made of primitives, each with what it takes. */
function composedMethods(): Record<string, [takes: string, method: (a: StandIn, ...given: unknown[]) => unknown]> {
  const [nothing, one] = ["no argument", "one matrix"];
  return {
    multiply: [describeArguments("multiply", 1, 0), multiply],
    scale: ["one number", scale],
    negate: [nothing, (a) => scale(a, -1)],
    divide: [one, (a, b) => recordStep("divideElements", [a, b], "divide")],
    greater: [one, (a, b) => recordStep("less", [b, a], "greater")],
    greaterOrEqual: [one, (a, b) => recordStep("lessOrEqual", [b, a], "greaterOrEqual")],
    solve: [one, solve],
    pseudoInverse: [nothing, (a) => asWhole(pseudoInverse(a, epsilon()), [a], MATRIX_DERIVATIVES.pseudoInverse)],
    largest: [nothing, (a) => overEntries("max", a)],
    smallest: [nothing, (a) => overEntries("min", a)],
    dot: [one, dot],
    sum: [nothing, sum],
    norm: [nothing, (a) => recordStep("sqrt", [dot(a, a)])],
    at: ["a row and a column", (a, row, col) => blockOf("at", a, row, col ?? 0, 1, 1)],
    block: [
      "a row, a column, and the numbers of rows and of columns",
      (a, row, col, rows, cols) => blockOf("block", a, row, col, Number(rows), Number(cols)),
    ],
    row: ["one number", (a, i) => blockOf("row", a, i, 0, 1, a.cols)],
    column: ["one number", (a, j) => blockOf("column", a, 0, j, a.rows, 1)],
    diagonal: [
      nothing,
      (a) =>
        arrange(
          "diagonal",
          gridOf(Math.min(a.rows, a.cols), 1, (i) => entryAt(a, i, i)),
        ),
    ],
    entries: [nothing, entries],
    asDiagonal: [nothing, asDiagonal],
  };
}
