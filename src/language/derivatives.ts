/** How each matrix primitive's result changes with its operands. Those of single numbers are in `scalars.ts`. */
import { type Arithmetic, type Grid, gridOf, transposed } from "./algebra.js";

type Helper = "invert" | "invertSpd" | "determinant" | "pseudoInverse";

/** An arithmetic that skips known zeros, and can take further steps of the formula. */
export interface Calculus<T> extends Arithmetic<T> {
  times(a: Grid<T>, b: Grid<T>): Grid<T>;
  step(primitive: Helper, a: Grid<T>): Grid<T>;
  isZero(x: T): boolean;
}

interface Change<T> {
  operands: Grid<T>[];
  /** Of each operand, in one direction. */
  changes: Grid<T>[];
  result: Grid<T>;
  /** The step's own primitive on other operands. */
  again(operands: Grid<T>[]): Grid<T>;
}

export type Derivative = <T>(on: Calculus<T>, change: Change<T>) => Grid<T>;

const sum = <T>(on: Calculus<T>, a: Grid<T>, b: Grid<T>): Grid<T> => ({
  ...a,
  values: a.values.map((x, at) => on.add(x, b.values[at])),
});

const negative = <T>(on: Calculus<T>, a: Grid<T>): Grid<T> => ({
  ...a,
  values: a.values.map((x) => on.sub(on.of(0), x)),
});

const difference = <T>(on: Calculus<T>, a: Grid<T>, b: Grid<T>): Grid<T> => sum(on, a, negative(on, b));

const lowerTriangle = <T>(on: Calculus<T>, { rows: n, values }: Grid<T>, diagonalShare = 1): Grid<T> =>
  gridOf(n, n, (i, j) => on.mul(on.of(j < i ? 1 : j === i ? diagonalShare : 0), values[i * n + j]));

const linear: Derivative = (_on, { changes, again }) => again(changes);

const bilinear: Derivative = (on, { operands: [a, b], changes: [da, db], again }) =>
  sum(on, again([da, b]), again([a, db]));

const product: Derivative = (on, change) => bilinear(on, { ...change, again: ([a, b]) => on.times(a, b) });

const similarity: Derivative = (on, { operands: [a, b], changes: [da, db] }) =>
  sum(on, on.times(sum(on, on.times(da, b), on.times(a, db)), transposed(a)), on.times(a, on.times(b, transposed(da))));

/** −A⁻¹·dA·A⁻¹. */
const inverse: Derivative = (on, { changes: [da], result }) => negative(on, on.times(on.times(result, da), result));

/** A⁻¹·(dB − dA·X). */
const solution =
  (invert: Helper): Derivative =>
  (on, { operands: [a], changes: [da, db], result }) =>
    on.times(on.step(invert, a), difference(on, db, on.times(da, result)));

/** L·Φ(L⁻¹·dA·L⁻ᵀ), where Φ keeps the lower triangle and half the diagonal. */
const cholesky: Derivative = (on, { changes: [da], result }) => {
  const lower = lowerTriangle(on, result);
  const undo = lowerTriangle(on, on.step("invert", lower));
  return on.times(lower, lowerTriangle(on, on.times(on.times(undo, da), transposed(undo)), 0.5));
};

/** Each entry's change times its cofactor. Unlike det(A)·tr(A⁻¹·dA), that holds for a singular A. */
const determinant: Derivative = (on, { operands: [{ rows: n, values }], changes: [da] }) => {
  if (n === 1) return da;
  const total = da.values.reduce((sum, change, at) => {
    if (on.isZero(change)) return sum;
    const [row, col] = [Math.floor(at / n), at % n];
    const minor = gridOf(n - 1, n - 1, (i, j) => values[(i < row ? i : i + 1) * n + (j < col ? j : j + 1)]);
    const part = on.mul(change, on.step("determinant", minor).values[0]);
    return (row + col) % 2 === 0 ? on.add(sum, part) : on.sub(sum, part);
  }, on.of(0));
  return gridOf(1, 1, () => total);
};

/** A⁺·(dB − dA·X + A⁺ᵀ·dAᵀ·(B − A·X)). */
const leastSquares: Derivative = (on, { operands: [a, b], changes: [da, db], result }) => {
  const p = on.step("pseudoInverse", a);
  const turning = on.times(transposed(p), on.times(transposed(da), difference(on, b, on.times(a, result))));
  return on.times(p, sum(on, difference(on, db, on.times(da, result)), turning));
};

/** Golub and Pereyra's, which holds while the rank stays: −P·dA·P + P·Pᵀ·dAᵀ·(I − A·P) + (I − P·A)·dAᵀ·Pᵀ·P. */
const pseudoInverse: Derivative = (on, change) => {
  const { operands, changes, result: p } = change;
  const [a, turned] = [operands[0], transposed(changes[0])];
  const left = on.times(on.times(p, transposed(p)), turned);
  const right = on.times(turned, on.times(transposed(p), p));
  const rest = [
    difference(on, left, on.times(left, on.times(a, p))),
    difference(on, right, on.times(on.times(p, a), right)),
  ];
  return rest.reduce((x, y) => sum(on, x, y), inverse(on, change));
};

export const MATRIX_DERIVATIVES = {
  leastSquares,
  pseudoInverse,
  linear,
  bilinear,
  product,
  similarity,
  inverse,
  solution,
  cholesky,
  determinant,
};
