/**
 * The steps that a formula is made of: the shapes that each takes, what it means, and what it keeps of its operands'
 * structure. Only its emitter and the libraries' adapters are elsewhere.
 */
import {
  type Arithmetic,
  choleskyFactor,
  eliminate,
  type Grid,
  gridOf,
  mirrored,
  product,
  transposed,
} from "./algebra.js";
import { eigenSymmetric, qr, svd } from "./decompositions.js";
import { MATRIX_DERIVATIVES as D, type Derivative } from "./derivatives.js";
import { type FunctionName, forEach, STEP_FUNCTIONS } from "./scalars.js";
import { type ShapeRule, shaped } from "./shapes.js";

/** A step's number in its formula, and whether it is taken transposed. */
export type Factor = readonly [step: number, transposed: boolean];

/** What is known of a matrix, whatever the inputs hold. */
export interface Structure {
  symmetric: boolean;
  /** It is a multiple of their product, which is symmetric if it reads the same transposed, as A·S·Aᵀ does. */
  factors: Factor[];
  transposedFactors: Factor[];
}

export type ParameterName = "factor";

/** Numbers that are known when the formula is written, by name and in their definition's order. */
export type StepParameters = Record<string, number>;

export interface Definition {
  shapes: ShapeRule;
  /** The numbers that its method takes after its matrices. Each is a field of its steps. */
  parameters?: ParameterName[];
  /** The names under which its method gives several results. */
  results?: string[];
  /** For a decomposition: which result holds its values, or its triangle. The others are orthonormal columns. */
  core?: number;
  /** Which result has only zeros below its diagonal. */
  triangular?: number;
  /** Nothing where it refuses. */
  meaning<T>(on: Arithmetic<T>, operands: Grid<T>[], parameters: StepParameters): Grid<T> | Grid<T>[] | undefined;
  /** For a matrix primitive. `jacobian` refuses one that has none. */
  derivative?: Derivative;
  /** Whether it answers `null` to a matrix that has no inverse, or is not finite. */
  refuses?: boolean;
  /** Whether it takes only a positive-definite matrix, symmetric up to rounding. */
  needsDefinite?: boolean;
  /** For an elimination: its multiplications as a share of n³, before any right-hand sides. */
  cubicWork?: number;
  pivots?: boolean;
  /** Whether a library may choose its path by the entries, as pivoting does. */
  branches?: boolean;
  factors?(operands: Structure[]): Factor[];
  /** `isMirror` says that one of two operands is the other's transpose. */
  symmetric?(operands: Structure[], isMirror: boolean): boolean;
}

const ALWAYS = (): boolean => true;
const LIKE_OPERANDS = (operands: Structure[]): boolean => operands.every(({ symmetric }) => symmetric);

const SQUARE = shaped("i×i → i×i", "it must be square");
const SOLUTION = shaped("i×i i×j → i×j", "the first must be square, with as many rows as the second");
export const REDUCTION = shaped("i×i → 1×1", "it must be square");

const PIVOTING = { pivots: true, branches: true };
const DECOMPOSING = { refuses: true, branches: true };
const DEFINITE = { refuses: true, needsDefinite: true };

function entrywise(name: FunctionName): Definition {
  const { arity, meaning, commutes = false, branches } = STEP_FUNCTIONS[name];
  return {
    shapes: shaped(`${"i×j ".repeat(arity)}→ i×j`, "they must have the same shape"),
    meaning: (on, [a, b = a, c = a]) => ({
      ...a,
      values: a.values.map((x, at) => meaning(on, x, b.values[at], c.values[at])),
    }),
    branches,
    symmetric: (operands, isMirror) => (commutes && isMirror) || LIKE_OPERANDS(operands),
  };
}

const single = <T>(value: T): Grid<T> => ({ rows: 1, cols: 1, values: [value] });

const inverse = <T>(on: Arithmetic<T>, [a]: Grid<T>[]): Grid<T> | undefined => eliminate(on, a).inverse;
const definiteInverse: typeof inverse = (on, [a]) => choleskyFactor(on, a) && inverse(on, [mirrored(a)]);

function solving(invert: typeof inverse): typeof inverse {
  return (on, [a, b]) => {
    const left = invert(on, [a]);
    return left && product(on, left, b);
  };
}

const definitions = {
  ...forEach(STEP_FUNCTIONS, entrywise),
  multiply: {
    shapes: shaped("i×j j×k → i×k", "the first needs as many columns as the second has rows"),
    meaning: (on, [a, b]) => product(on, a, b),
    derivative: D.product,
    factors: ([a, b]) => [...a.factors, ...b.factors],
  },
  similarity: {
    shapes: shaped("i×j j×j → i×i"),
    meaning: (on, [a, b]) => product(on, product(on, a, b), transposed(a)),
    derivative: D.similarity,
    factors: ([a, b]) => [...a.factors, ...b.factors, ...a.transposedFactors],
  },
  scale: {
    shapes: shaped("i×j → i×j"),
    parameters: ["factor"],
    meaning: (on, [a], { factor }) => ({ ...a, values: a.values.map((x) => on.mul(on.of(factor), x)) }),
    derivative: D.linear,
    factors: ([a]) => a.factors,
  },
  transpose: {
    shapes: shaped("i×j → j×i"),
    meaning: (_on, [a]) => transposed(a),
    derivative: D.linear,
    factors: ([a]) => a.transposedFactors,
  },
  cross: {
    shapes: shaped("3×1 3×1 → 3×1", "both must be 3×1"),
    meaning: (on, [{ values: x }, { values: y }]) =>
      gridOf(3, 1, (i) => on.sub(on.mul(x[(i + 1) % 3], y[(i + 2) % 3]), on.mul(x[(i + 2) % 3], y[(i + 1) % 3]))),
    derivative: D.bilinear,
  },
  assumeSymmetric: { shapes: SQUARE, meaning: (_on, [a]) => mirrored(a), derivative: D.linear, symmetric: ALWAYS },
  invert: {
    shapes: SQUARE,
    meaning: inverse,
    derivative: D.inverse,
    ...PIVOTING,
    refuses: true,
    cubicWork: 1,
    symmetric: LIKE_OPERANDS,
  },
  invertSpd: {
    shapes: SQUARE,
    meaning: definiteInverse,
    derivative: D.inverse,
    ...DEFINITE,
    branches: true,
    cubicWork: 1 / 2,
    symmetric: ALWAYS,
  },
  solve: {
    shapes: SOLUTION,
    meaning: solving(inverse),
    derivative: D.solution("invert"),
    ...PIVOTING,
    refuses: true,
    cubicWork: 1 / 3,
  },
  solveSpd: {
    shapes: SOLUTION,
    meaning: solving(definiteInverse),
    derivative: D.solution("invertSpd"),
    ...DEFINITE,
    branches: true,
    cubicWork: 1 / 6,
  },
  cholesky: {
    shapes: SQUARE,
    meaning: (on, [a]) => choleskyFactor(on, a),
    derivative: D.cholesky,
    ...DEFINITE,
    cubicWork: 1 / 6,
  },
  trace: {
    shapes: REDUCTION,
    meaning: (on, [{ rows, values }]) =>
      single(values.filter((_, at) => at % (rows + 1) === 0).reduce((x, y) => on.add(x, y))),
    derivative: D.linear,
  },
  determinant: {
    shapes: REDUCTION,
    meaning: (on, [a]) => single(eliminate(on, a).determinant),
    derivative: D.determinant,
    ...PIVOTING,
    cubicWork: 1 / 3,
  },
  eigenSymmetric: {
    shapes: shaped("i×i → i×1 i×i", "it must be square"),
    results: ["values", "vectors"],
    core: 0,
    meaning: eigenSymmetric,
    ...DECOMPOSING,
    cubicWork: 20,
  },
  svd: {
    shapes: shaped("i×j → i×m m×1 j×m"),
    results: ["u", "s", "v"],
    core: 1,
    meaning: svd,
    ...DECOMPOSING,
    cubicWork: 25,
  },
  qr: {
    shapes: shaped("i×j → i×m m×j"),
    results: ["q", "r"],
    core: 1,
    triangular: 1,
    meaning: qr,
    ...DECOMPOSING,
    cubicWork: 1.5,
  },
} satisfies Record<string, Definition>;

export type Primitive = keyof typeof definitions;

export const PRIMITIVES: Record<Primitive, Definition> = definitions;
