/** Derivatives, taken forwards and entry by entry as the formula is written. */
import { type Grid, gridOf } from "./algebra.js";
import { refuseExtra } from "./arguments.js";
import { describe } from "./describe.js";
import { Differentiation, sourcesOf } from "./differentiation.js";
import type { Quantity } from "./math.js";
import type { Matrix } from "./matrix.js";
import { sizeText } from "./sizes.js";
import { arrange, asMatrix, entriesOf, type StandIn } from "./stand-in.js";

function asColumn(what: string, value: unknown): StandIn {
  const column = asMatrix(`jacobian: ${what} must be`, value);
  if (column.cols !== 1)
    throw new RangeError(`jacobian: ${what} must be a column, not ${sizeText(column)}; stack its entries with vector`);
  return column;
}

/** ∂f/∂x at the column x. Whatever else `f` uses counts as constant. */
export function jacobian<N extends number, M extends number>(
  f: (x: Matrix<N, 1>) => Matrix<M, 1>,
  x: Matrix<N, 1>,
): Matrix<M, N>;
export function jacobian<M extends number>(f: (x: Matrix<1, 1>) => Matrix<M, 1>, x: number): Matrix<M, 1>;
export function jacobian(f: (x: Matrix) => Matrix, x: Matrix | number, ...extra: unknown[]): Matrix {
  if (typeof f !== "function")
    throw new TypeError(`jacobian takes a function first, as in jacobian((x) => A.multiply(x), x), not ${describe(f)}`);
  refuseExtra("jacobian", "a function and a column", extra);
  // A copy, so that an x which `f` captures is not taken for its argument.
  const variable = arrange("jacobian", entriesOf(asColumn("the point", x)));
  variable.isVariable = true;
  const y = asColumn("the function's result", f(variable));

  const later = new Set([y].filter(({ age }) => age > variable.age));
  for (const matrix of later)
    for (const operand of sourcesOf(matrix)) if (operand.age > variable.age) later.add(operand);
  const inOrder = [...later].sort((a, b) => a.age - b.age);
  const on = new Differentiation(inOrder);
  const columns = Array.from({ length: variable.rows }, (_, direction) => {
    const changes = new Map<StandIn, Grid<Quantity>>([
      [variable, gridOf(variable.rows, 1, (i) => (i === direction ? 1 : 0))],
    ]);
    const changeOf = (matrix: StandIn): Grid<Quantity> =>
      changes.get(matrix) ?? gridOf(matrix.rows, matrix.cols, () => 0);
    for (const matrix of inOrder) {
      const operands = sourcesOf(matrix);
      if (!operands.some((operand) => changes.has(operand))) continue;
      const change = on.changeOf(matrix, operands.map(changeOf));
      if (change.values.some((x) => x !== 0)) changes.set(matrix, change);
    }
    return changeOf(y).values;
  });
  return on.matrixOf(gridOf(y.rows, variable.rows, (i, j) => columns[j][i]));
}
