/** The steps that a formula is made of: the shapes that each takes, and what it keeps of its operands' structure. */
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
  /** The result's size; or, where the operands do not fit, what would. */
  size(a: Size, b: Size): Size | string;
  factors?(a: Structure, b: Structure): Factor[];
  /** `mirrored` says that one operand is the other's transpose. */
  symmetric?(a: Structure, b: Structure, mirrored: boolean): boolean;
}

const ALWAYS = (): boolean => true;

const alike = (a: Size, b: Size): Size | string =>
  a.rows === b.rows && a.cols === b.cols ? a : "they must have the same shape";
const square = (a: Size): Size | string => (a.rows === a.cols ? a : "it must be square");
const scalar = (a: Size): Size | string => (a.rows === a.cols ? { rows: 1, cols: 1 } : square(a));
const solution = (a: Size, b: Size): Size | string =>
  a.rows === a.cols && a.rows === b.rows ? b : "the first must be square, with as many rows as the second";

const commutative: Definition = {
  size: alike,
  symmetric: (a, b, mirrored) => mirrored || (a.symmetric && b.symmetric),
};

const definitions = {
  multiply: {
    size: (a, b) =>
      a.cols === b.rows ? { rows: a.rows, cols: b.cols } : "the first needs as many columns as the second has rows",
    factors: (a, b) => [...a.factors, ...b.factors],
  },
  similarity: {
    size: (a, b) =>
      a.cols === b.rows && a.cols === b.cols
        ? { rows: a.rows, cols: a.rows }
        : `the second must be ${a.cols}×${a.cols}`,
    factors: (a, b) => [...a.factors, ...b.factors, ...a.transposedFactors],
  },
  add: commutative,
  multiplyElements: commutative,
  subtract: { size: alike, symmetric: (a, b) => a.symmetric && b.symmetric },
  scale: { size: (a) => a, factors: (a) => a.factors },
  transpose: { size: (a) => ({ rows: a.cols, cols: a.rows }), factors: (a) => a.transposedFactors },
  assumeSymmetric: { size: square, symmetric: ALWAYS },
  invert: { size: square, symmetric: (a) => a.symmetric },
  invertSpd: { size: square, symmetric: ALWAYS },
  solve: { size: solution },
  solveSpd: { size: solution },
  cholesky: { size: square },
  trace: { size: scalar },
  determinant: { size: scalar },
} satisfies Record<string, Definition>;

export type Primitive = keyof typeof definitions;

export const PRIMITIVES: Record<Primitive, Definition> = definitions;
