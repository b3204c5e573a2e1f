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
import type { Size } from "./sizes.js";

/** A step's number in its formula, and whether it is taken transposed. */
export type Factor = readonly [step: number, transposed: boolean];

/** What is known of a matrix, whatever the inputs hold. */
export interface Structure {
  symmetric: boolean;
  /** It is a multiple of their product, which is symmetric if it reads the same transposed, as A·S·Aᵀ does. */
  factors: Factor[];
  transposedFactors: Factor[];
}

export interface Definition {
  /** Whether it takes a second matrix. One that does not is given the first again. */
  isBinary?: boolean;
  /** The result's size; or, where the operands do not fit, what would. */
  size(a: Size, b: Size): Size | string;
  /** Nothing where it refuses. */
  meaning<T>(on: Arithmetic<T>, a: Grid<T>, b: Grid<T>, factor: number): Grid<T> | undefined;
  /** Whether a library may choose its path by the entries, as pivoting does. */
  branches?: boolean;
  /** Whether it takes only a positive-definite matrix, symmetric up to rounding. */
  needsDefinite?: boolean;
  factors?(a: Structure, b: Structure): Factor[];
  /** `isMirror` says that one operand is the other's transpose. */
  symmetric?(a: Structure, b: Structure, isMirror: boolean): boolean;
}

const ALWAYS = (): boolean => true;
const LIKE_BOTH = (a: Structure, b: Structure): boolean => a.symmetric && b.symmetric;

const alike = (a: Size, b: Size): Size | string =>
  a.rows === b.rows && a.cols === b.cols ? a : "they must have the same shape";
const square = (a: Size): Size | string => (a.rows === a.cols ? a : "it must be square");
const scalar = (a: Size): Size | string => (a.rows === a.cols ? { rows: 1, cols: 1 } : square(a));
const solution = (a: Size, b: Size): Size | string =>
  a.rows === a.cols && a.rows === b.rows ? b : "the first must be square, with as many rows as the second";

type Combine = <T>(on: Arithmetic<T>, x: T, y: T) => T;

const entrywise = (combine: Combine): Definition => ({
  isBinary: true,
  size: alike,
  meaning: (on, a, b) => ({ ...a, values: a.values.map((x, at) => combine(on, x, b.values[at])) }),
  symmetric: LIKE_BOTH,
});

const commutative = (combine: Combine): Definition => ({
  ...entrywise(combine),
  symmetric: (a, b, isMirror) => isMirror || LIKE_BOTH(a, b),
});

const isLess = <T>(on: Arithmetic<T>, x: T, y: T): boolean => on.nearest(on.sub(x, y)) < 0;
const single = <T>(value: T): Grid<T> => ({ rows: 1, cols: 1, values: [value] });

const inverse = <T>(on: Arithmetic<T>, a: Grid<T>): Grid<T> | undefined => eliminate(on, a).inverse;
const definiteInverse: typeof inverse = (on, a) => choleskyFactor(on, a) && inverse(on, mirrored(a));

const solving = (invert: typeof inverse): Definition => ({
  isBinary: true,
  size: solution,
  meaning(on, a, b) {
    const left = invert(on, a);
    return left && product(on, left, b);
  },
  branches: true,
});

const definitions = {
  multiply: {
    isBinary: true,
    size: (a, b) =>
      a.cols === b.rows ? { rows: a.rows, cols: b.cols } : "the first needs as many columns as the second has rows",
    meaning: product,
    factors: (a, b) => [...a.factors, ...b.factors],
  },
  similarity: {
    isBinary: true,
    size: (a, b) =>
      a.cols === b.rows && a.cols === b.cols
        ? { rows: a.rows, cols: a.rows }
        : `the second must be ${a.cols}×${a.cols}`,
    meaning: (on, a, b) => product(on, product(on, a, b), transposed(a)),
    factors: (a, b) => [...a.factors, ...b.factors, ...a.transposedFactors],
  },
  add: commutative((on, x, y) => on.add(x, y)),
  subtract: entrywise((on, x, y) => on.sub(x, y)),
  multiplyElements: commutative((on, x, y) => on.mul(x, y)),
  divideElements: entrywise((on, x, y) => on.div(x, y)),
  min: { ...commutative((on, x, y) => (isLess(on, y, x) ? y : x)), branches: true },
  max: { ...commutative((on, x, y) => (isLess(on, x, y) ? y : x)), branches: true },
  abs: { ...entrywise((on, x) => (on.nearest(x) < 0 ? on.sub(on.of(0), x) : x)), isBinary: false },
  scale: {
    size: (a) => a,
    meaning: (on, a, _b, factor) => ({ ...a, values: a.values.map((x) => on.mul(on.of(factor), x)) }),
    factors: (a) => a.factors,
  },
  transpose: {
    size: (a) => ({ rows: a.cols, cols: a.rows }),
    meaning: (_on, a) => transposed(a),
    factors: (a) => a.transposedFactors,
  },
  cross: {
    isBinary: true,
    size: (a, b) => ([a, b].every(({ rows, cols }) => rows === 3 && cols === 1) ? a : "both must be 3×1"),
    meaning: (on, { values: x }, { values: y }) =>
      gridOf(3, 1, (i) => on.sub(on.mul(x[(i + 1) % 3], y[(i + 2) % 3]), on.mul(x[(i + 2) % 3], y[(i + 1) % 3]))),
  },
  assumeSymmetric: { size: square, meaning: (_on, a) => mirrored(a), symmetric: ALWAYS },
  invert: { size: square, meaning: inverse, branches: true, symmetric: LIKE_BOTH },
  invertSpd: { size: square, meaning: definiteInverse, branches: true, needsDefinite: true, symmetric: ALWAYS },
  solve: solving(inverse),
  solveSpd: { ...solving(definiteInverse), needsDefinite: true },
  cholesky: { size: square, meaning: choleskyFactor, needsDefinite: true },
  trace: {
    size: scalar,
    meaning: (on, { rows, values }) =>
      single(values.filter((_, at) => at % (rows + 1) === 0).reduce((x, y) => on.add(x, y))),
  },
  determinant: { size: scalar, meaning: (on, a) => single(eliminate(on, a).determinant), branches: true },
} satisfies Record<string, Definition>;

export type Primitive = keyof typeof definitions;

export const PRIMITIVES: Record<Primitive, Definition> = definitions;
