/** The stand-ins that `compute` works on. They hold no numbers, and only remember how they were made. */
import { checkSide, refuseExtra } from "./arguments.js";
import { describe } from "./describe.js";
import type { Origin } from "./graph.js";
import { flatten, isInput, type Rows, type Shaped } from "./inputs.js";
import { PRIMITIVES, type Primitive } from "./primitives.js";
import type { ENTRYWISE } from "./scalars.js";
import { dimsOf, misfitIn, sizesAt } from "./shapes.js";
import { type Size, sizeText, Tally } from "./sizes.js";

/** As methods, which TypeScript compares loosely enough for a matrix of known sizes to pass for one of any. */
interface ByArity<R extends number, C extends number> {
  1(): Matrix<R, C>;
  2(b: Matrix<R, C>): Matrix<R, C>;
}

type EntrywiseMethods<R extends number, C extends number> = {
  [Name in keyof typeof ENTRYWISE]: ByArity<R, C>[(typeof ENTRYWISE)[Name]["arity"]];
};

export interface Matrix<R extends number = number, C extends number = number>
  extends Shaped<R, C>,
    EntrywiseMethods<R, C> {
  /** A·B. */
  multiply<N extends number>(b: Matrix<C, N>): Matrix<R, N>;
  /** a × b. */
  cross(this: Matrix<3, 1>, b: Matrix<3, 1>): Matrix<3, 1>;
  /** factor·A, for a factor that is known when the formula is written. */
  scale(factor: number): Matrix<R, C>;
  /** Aᵀ. */
  transpose(): Matrix<C, R>;
  /** A·B·Aᵀ. */
  similarity(b: Matrix<C, C>): Matrix<R, R>;
  /** A⁻¹, with partial pivoting. Refuses a zero pivot, a non-finite entry and an inverse too large to hold. */
  invert(this: Matrix<R, R>): Matrix<R, R>;
  /** A⁻¹ by LDLᵀ. Also refuses a matrix that is not positive definite, or not symmetric up to rounding. */
  invertSpd(this: Matrix<R, R>): Matrix<R, R>;
  /** X with A·X = B. Refuses what `invert` does. */
  solve<N extends number>(this: Matrix<R, R>, b: Matrix<R, N>): Matrix<R, N>;
  /** X with A·X = B, by LDLᵀ. Refuses what `invertSpd` does. */
  solveSpd<N extends number>(this: Matrix<R, R>, b: Matrix<R, N>): Matrix<R, N>;
  /** The lower-triangular L with L·Lᵀ = A. Refuses what `invertSpd` does. */
  cholesky(this: Matrix<R, R>): Matrix<R, R>;
  trace(this: Matrix<R, R>): Matrix<1, 1>;
  determinant(this: Matrix<R, R>): Matrix<1, 1>;
  /** The upper triangle, mirrored: for a result whose symmetry the compiler cannot see. */
  assumeSymmetric(this: Matrix<R, R>): Matrix<R, R>;
}

/** One run of one formula's `compute`. */
export interface Recording {
  name: string;
  tally: Tally;
  isOpen: boolean;
}

export function foreignError(where: string, { name }: Recording): TypeError {
  return new TypeError(
    `${where}: this matrix belongs to another formula, ${JSON.stringify(name)}; to use its steps, call its compute with your own matrices`,
  );
}

/** Completes "… must be a matrix, not …". */
export function describeNonMatrix(value: unknown): string {
  if (isInput(value)) return "a kind of input; list that under inputs, and take it from compute's argument";
  return `${describe(value)}${Array.isArray(value) ? "; for known values, use constant(rows)" : ""}`;
}

let made = 0;
/** Counts what is made of constants alone while a `compute` runs, so that an endless loop over those is refused too. */
let constants: Tally | undefined;

export function countingConstants<T>(compute: () => T): T {
  const outer = constants;
  constants = new Tally();
  try {
    return compute();
  } finally {
    constants = outer;
  }
}

export interface StandIn extends Matrix {}

// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: the static block defines the methods
export class StandIn {
  readonly rows: number;
  readonly cols: number;
  /** Operands are always older than their result. */
  readonly age = made++;

  constructor(
    { rows, cols }: Size,
    readonly origin: Origin<StandIn>,
    /** None for what is made of constants alone, which any formula may use. */
    readonly recording?: Recording,
  ) {
    this.rows = rows;
    this.cols = cols;
    (recording?.tally ?? constants)?.add(this);
  }

  get [Symbol.toStringTag](): string {
    return "matrix";
  }

  static {
    for (const primitive of Object.keys(PRIMITIVES) as Primitive[]) {
      Object.defineProperty(StandIn.prototype, primitive, {
        value(this: StandIn, ...given: unknown[]): Matrix | Record<string, Matrix> {
          const [results, names] = [recordStep(primitive, [this, ...given]), PRIMITIVES[primitive].results];
          return names ? Object.fromEntries(names.map((name, at) => [name, results[at]])) : results[0];
        },
      });
    }
  }

  /** `a + b` and `a > 0` would otherwise give nonsense without a word. */
  valueOf(): never {
    throw new TypeError("a formula's matrix holds no numbers yet, so operators do not work on it; use its methods");
  }
}

/** Completes "… takes …". */
function describeArguments(primitive: Primitive, matrices: number, numbers: number): string {
  if (matrices === 1 && numbers === 0) return `one matrix, as in a.${primitive}(b).${primitive}(c)`;
  const counted = (count: number, one: string, many: string): string[] =>
    count === 0 ? [] : [count === 1 ? `one ${one}` : `${count} ${many}`];
  return (
    [...counted(matrices, "matrix", "matrices"), ...counted(numbers, "number", "numbers")].join(" and ") ||
    "no argument"
  );
}

function asOperand(primitive: Primitive, value: unknown): StandIn {
  if (value instanceof StandIn) return value;
  const hint = primitive === "multiply" && typeof value === "number" ? "; for a number, use scale" : "";
  throw new TypeError(`${primitive} takes a matrix, not ${describeNonMatrix(value)}${hint}`);
}

function asParameter(primitive: Primitive, value: unknown): number {
  if (typeof value === "number" && Number.isFinite(value)) return value;
  const hint = primitive === "scale" && value instanceof StandIn ? "; a column or a row can multiply a 1×1" : "";
  throw new TypeError(`${primitive} takes a finite number, not ${describe(value)}${hint}`);
}

/** `given` is the method's own matrix and then its arguments. Gives each result. */
function recordStep(primitive: Primitive, given: unknown[]): StandIn[] {
  const { shapes, parameters = [], results } = PRIMITIVES[primitive];
  const count = shapes.operands.length;
  refuseExtra(
    primitive,
    describeArguments(primitive, count - 1, parameters.length),
    given.slice(count + parameters.length),
  );
  const operands = shapes.operands.map((_, at) => asOperand(primitive, given[at]));
  const numbers = Object.fromEntries(parameters.map((name, at) => [name, asParameter(primitive, given[count + at])]));
  const recordings = operands.flatMap(({ recording }) => recording ?? []);
  const foreign = recordings.find(({ isOpen }) => !isOpen) ?? recordings.find((each) => each !== recordings[0]);
  if (foreign) throw foreignError(primitive, foreign);
  const misfit = misfitIn(shapes, operands);
  if (misfit) throw new RangeError(`${primitive} of ${operands.map(sizeText).join(" and ")}: ${misfit}`);
  const origin = { from: "step", primitive, operands, ...numbers } as const;
  return sizesAt(shapes, "results", dimsOf(shapes, operands)).map(
    (size, result) => new StandIn(size, results ? { ...origin, result } : origin, recordings[0]),
  );
}

/** A matrix whose values are known when the formula is written. */
export function constant<const T extends Rows<number>>(rows: T, ...extra: []): Matrix<T["length"], T[0]["length"]> {
  const { entries, ...size } = flatten("constant", rows, extra, false);
  return new StandIn(size, { from: "constant", entries });
}

export function identity<N extends number>(n: N, ...extra: []): Matrix<N, N> {
  checkSide("identity", n, extra);
  const entries = Array.from({ length: n * n }, (_, at) => (at % (n + 1) === 0 ? 1 : 0));
  return new StandIn({ rows: n, cols: n }, { from: "constant", entries });
}
