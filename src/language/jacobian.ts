/** Derivatives, taken forwards and entry by entry as the formula is written. They are ordinary steps, with their zeros known. */
import { type Grid, gridOf, product } from "./algebra.js";
import { refuseExtra } from "./arguments.js";
import type { Calculus } from "./derivatives.js";
import { describe } from "./describe.js";
import { definitionOf, meaningOf, operandsOf } from "./graph.js";
import { type Apply, type Quantity, workOut } from "./math.js";
import type { Matrix } from "./matrix.js";
import { isFunction, STEP_FUNCTIONS } from "./scalars.js";
import { sizeText } from "./sizes.js";
import { arrange, asMatrix, type Entry, entriesOf, recordStep, type StandIn, scalarAt } from "./stand-in.js";

/** A product of more multiplications than this is one step on whole matrices. */
const MOST_UNROLLED = 128;

/** What a known 0 or 1 leaves of a step. */
function folded(name: string, [x, y, z]: Quantity[]): Quantity | undefined {
  if (name === "add") return x === 0 ? y : y === 0 ? x : undefined;
  if (name === "subtract") return y === 0 ? x : undefined;
  if (name === "multiplyElements") return x === 0 || y === 0 ? 0 : x === 1 ? y : y === 1 ? x : undefined;
  return name === "select" && y === z ? y : undefined;
}

const keyOf = (operands: Quantity[]): string => operands.map((x) => (typeof x === "number" ? x : `#${x.age}`)).join();
const isStill = ({ values }: Grid<Quantity>): boolean => values.every((x) => x === 0);

/** Makes the steps of one Jacobian, each once. */
class Differentiation implements Calculus<Quantity> {
  private readonly steps = new Map<string, StandIn>();
  private readonly grids = new Map<StandIn, Grid<Quantity>>();

  private once(key: string, make: () => StandIn): StandIn {
    const step = this.steps.get(key) ?? make();
    this.steps.set(key, step);
    return step;
  }

  apply: Apply = (name, ...operands) => {
    // A sign costs nothing, since the next sum takes it in.
    if (name === "subtract" && operands[0] === 0) return this.mul(-1, operands[1]);
    return folded(name, operands) ?? this.once(`${name} ${keyOf(operands)}`, () => recordStep(name, operands));
  };

  of = (value: number): Quantity => value;
  nearest = (): never => {
    throw new Error("a derivative cannot depend on the numbers");
  };
  add = (x: Quantity, y: Quantity): Quantity => this.apply("add", x, y);
  sub = (x: Quantity, y: Quantity): Quantity => this.apply("subtract", x, y);
  mul = (x: Quantity, y: Quantity): Quantity => this.apply("multiplyElements", x, y);
  div = (x: Quantity, y: Quantity): Quantity => this.apply("divideElements", x, y);
  sqrt = (x: Quantity): Quantity => this.apply("sqrt", x);
  isZero = (x: Quantity): boolean => x === 0;

  matrixOf(grid: Grid<Quantity>): StandIn {
    const entry = (x: Quantity): Entry => [typeof x === "number" ? this.once(String(x), () => asMatrix("", x)) : x, 0];
    return this.once(`${sizeText(grid)} ${keyOf(grid.values)}`, () =>
      arrange("jacobian", { ...grid, values: grid.values.map(entry) }),
    );
  }

  gridOf(matrix: StandIn): Grid<Quantity> {
    const { rows, cols, origin } = matrix;
    const grid = this.grids.get(matrix) ?? {
      rows,
      cols,
      values: origin.from === "constant" ? origin.entries : entriesOf(matrix).values.map(scalarAt),
    };
    this.grids.set(matrix, grid);
    return grid;
  }

  step(
    primitive: Parameters<Calculus<Quantity>["step"]>[0] | "multiply",
    ...operands: Grid<Quantity>[]
  ): Grid<Quantity> {
    const matrices = operands.map((grid) => this.matrixOf(grid));
    return this.gridOf(this.once(`${primitive} ${keyOf(matrices)}`, () => recordStep(primitive, matrices)));
  }

  times(a: Grid<Quantity>, b: Grid<Quantity>): Grid<Quantity> {
    const counts = gridOf(a.rows, b.cols, (i, j) => {
      let count = 0;
      for (let k = 0; k < a.cols; k++) if (a.values[i * a.cols + k] !== 0 && b.values[k * b.cols + j] !== 0) count++;
      return count;
    }).values;
    if (counts.reduce((x, y) => x + y) <= MOST_UNROLLED) return product(this, a, b);
    const whole = this.step("multiply", a, b);
    return { ...whole, values: whole.values.map((x, at) => (counts[at] === 0 ? 0 : x)) };
  }

  /** How a step's result changes, given how its operands do. */
  changeOf(matrix: StandIn, changes: Grid<Quantity>[]): Grid<Quantity> {
    const { rows, cols, origin } = matrix;
    if (origin.from !== "step") throw new Error("only a step has operands");
    const again = (operands: Grid<Quantity>[]): Grid<Quantity> =>
      meaningOf(this, { rows, cols, ...origin }, operands) ?? this.nearest();
    if (origin.primitive === "arrange") return again(changes);
    const [operands, result] = [origin.operands.map((operand) => this.gridOf(operand)), this.gridOf(matrix)];
    const derivative = isFunction(origin.primitive)
      ? STEP_FUNCTIONS[origin.primitive].derivative
      : definitionOf(origin)?.derivative;
    if (derivative === undefined) {
      throw new TypeError(
        `jacobian: no derivative can be taken through ${origin.primitive}; compute that outside the function, where it counts as constant`,
      );
    }
    if (typeof derivative !== "string") return derivative(this, { operands, changes, result, again });
    const values = result.values.map((r, at) => {
      const [[x, y, z], [dx, dy = 0, dz = 0]] = [operands, changes].map((grids) =>
        grids.map((grid) => grid.values[at]),
      );
      return dx === 0 && dy === 0 && dz === 0 ? 0 : workOut(derivative, { x, y, z, dx, dy, dz, r }, this.apply);
    });
    return { rows, cols, values };
  }
}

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
  const y = asColumn("the function's result", f(variable));

  const later = new Set([y].filter(({ age }) => age > variable.age));
  for (const { origin } of later)
    for (const operand of operandsOf(origin)) if (operand.age > variable.age) later.add(operand);
  const inOrder = [...later].sort((a, b) => a.age - b.age);
  const on = new Differentiation();
  const columns = Array.from({ length: variable.rows }, (_, direction) => {
    const changes = new Map<StandIn, Grid<Quantity>>([
      [variable, gridOf(variable.rows, 1, (i) => (i === direction ? 1 : 0))],
    ]);
    const changeOf = (matrix: StandIn): Grid<Quantity> =>
      changes.get(matrix) ?? gridOf(matrix.rows, matrix.cols, () => 0);
    for (const matrix of inOrder) {
      const operands = operandsOf(matrix.origin);
      if (!operands.some((operand) => changes.has(operand))) continue;
      const change = on.changeOf(matrix, operands.map(changeOf));
      if (!isStill(change)) changes.set(matrix, change);
    }
    return changeOf(y).values;
  });
  return on.matrixOf(gridOf(y.rows, variable.rows, (i, j) => columns[j][i]));
}
