/** The steps of a derivative. They are ordinary steps, with their zeros known. */
import { type Grid, gridOf, mirrored, product } from "./algebra.js";
import type { Calculus } from "./derivatives.js";
import { factorsOf, sourceOf } from "./factors.js";
import { definitionOf, meaningOf, operandsOf } from "./graph.js";
import { type Apply, type Quantity, workOut } from "./math.js";
import { type FunctionName, isFunction, STEP_FUNCTIONS } from "./scalars.js";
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

/** Whether it is a power whose exponents are all known to be 2. */
const isSquare = ({ origin }: StandIn): boolean =>
  origin.from === "step" &&
  origin.primitive === "pow" &&
  entriesOf(origin.operands[1]).values.every((entry) => sourceOf(entry) === 2);

/** What a matrix's change depends on. */
export const sourcesOf = ({ whole, origin }: StandIn): StandIn[] => whole?.operands ?? operandsOf(origin);

/** Makes the steps of one Jacobian, each once. */
export class Differentiation implements Calculus<Quantity> {
  private readonly steps = new Map<string, StandIn>();
  private readonly grids = new Map<StandIn, Grid<Quantity>>();

  /** For each of the function's steps, the first that is the same. */
  private readonly originals = new Map<StandIn, StandIn>();
  /** Those whose changes may have overflowed. */
  private readonly exploding = new Set<StandIn>();
  /** By the factor of a derivative that jumps at a kink: the function's result, and the product of the two. */
  private readonly kinks = new Map<Quantity, { result: Entry; product: Quantity }>();

  /** Takes the function's steps, oldest first. */
  constructor(steps: StandIn[]) {
    const firsts = new Map<string, StandIn>();
    const identityOf = (matrix: StandIn): unknown =>
      matrix.origin.from === "constant" ? matrix.origin : this.originalOf(matrix).age;
    for (const matrix of steps) {
      const { origin, rows } = matrix;
      if (origin.from !== "step") continue;
      const key = JSON.stringify([rows, { ...origin, operands: origin.operands.map(identityOf) }]);
      firsts.set(key, firsts.get(key) ?? matrix);
      this.originals.set(matrix, firsts.get(key) ?? matrix);
      const explodes = isFunction(origin.primitive) && STEP_FUNCTIONS[origin.primitive].explodes && !isSquare(matrix);
      if (explodes || origin.operands.some((operand) => this.exploding.has(operand))) this.exploding.add(matrix);
    }
  }

  private originalOf(matrix: StandIn): StandIn {
    return this.originals.get(matrix) ?? matrix;
  }

  /** x·y, if among their factors are a function with a kink and the part of its slope that jumps there. */
  private smoothProduct(x: Quantity, y: Quantity): Quantity | undefined {
    if (this.kinks.size === 0 || typeof x === "number" || typeof y === "number") return undefined;
    const factors = [...factorsOf(x), ...factorsOf(y)];
    for (const slope of factors) {
      const kink = typeof slope.entry !== "number" && !slope.divides && this.kinks.get(slope.entry[0]);
      if (!kink) continue;
      const partner = factors.find(
        ({ entry, divides }) =>
          !divides &&
          typeof entry !== "number" &&
          this.originalOf(entry[0]) === kink.result[0] &&
          entry[1] === kink.result[1],
      );
      if (partner === undefined) continue;
      return factors
        .filter((each) => each !== slope && each !== partner)
        .reduce((product, { entry, divides }) => {
          const factor = typeof entry === "number" ? entry : this.gridOf(entry[0]).values[entry[1]];
          return divides ? this.div(product, factor) : this.mul(product, factor);
        }, kink.product);
    }
    return undefined;
  }

  private once(key: string, make: () => StandIn): StandIn {
    const step = this.steps.get(key) ?? make();
    this.steps.set(key, step);
    return step;
  }

  apply: Apply = (name, ...operands) => {
    // A sign costs nothing, since the next sum takes it in.
    if (name === "subtract" && operands[0] === 0) return this.mul(-1, operands[1]);
    const smooth = name === "multiplyElements" ? this.smoothProduct(operands[0], operands[1]) : undefined;
    return (
      smooth ?? folded(name, operands) ?? this.once(`${name} ${keyOf(operands)}`, () => recordStep(name, operands))
    );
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
    const make = (): StandIn =>
      primitive === "pseudoInverse" ? asMatrix("", matrices[0].pseudoInverse()) : recordStep(primitive, matrices);
    return this.gridOf(this.once(`${primitive} ${keyOf(matrices)}`, make));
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
    const [operands, result] = [sourcesOf(matrix).map((operand) => this.gridOf(operand)), this.gridOf(matrix)];
    const { primitive } = origin;
    if (isFunction(primitive)) {
      const entriesAt = (grids: Grid<Quantity>[], at: number): Quantity[] => grids.map(({ values }) => values[at]);
      const values = result.values.map((_, at) =>
        this.changeOfEntry(primitive, [matrix, at], entriesAt(operands, at), entriesAt(changes, at)),
      );
      return { rows, cols, values };
    }
    const { derivative, needsDefinite } = { ...definitionOf(origin), ...matrix.whole };
    if (derivative === undefined) {
      throw new TypeError(
        `jacobian: no derivative can be taken through ${primitive}; compute that outside the function, where it counts as constant`,
      );
    }
    // These read only the upper triangle.
    const read = needsDefinite ? changes.with(0, mirrored(changes[0])) : changes;
    return derivative(this, { operands, changes: read, result, again });
  }

  private changeOfEntry(name: FunctionName, [matrix, at]: Entry, [x, y, z]: Quantity[], changes: Quantity[]): Quantity {
    if (changes.every(this.isZero)) return 0;
    const { kink, derivative } = STEP_FUNCTIONS[name];
    const scope = { x, y, z, r: this.gridOf(matrix).values[at] };
    const k = kink ? workOut(kink.k, scope, this.apply) : 0;
    if (kink)
      this.kinks.set(k, {
        result: [this.originalOf(matrix), at],
        product: workOut(kink.timesResult, scope, this.apply),
      });
    const changeFor = ([dx, dy = 0, dz = 0]: Quantity[]): Quantity =>
      workOut(isSquare(matrix) ? "dx * (2 * x)" : derivative, { ...scope, k, dx, dy, dz }, this.apply);
    // Where the function has levelled off, an operand's change that has overflowed counts for nothing.
    const tamed = changes.map((d, operand) => {
      if (typeof d === "number" || !this.exploding.has(sourcesOf(matrix)[operand])) return d;
      const slope = changeFor(changes.map((_, each) => Number(each === operand)));
      return typeof slope === "number" ? d : workOut("slope == 0 && !isFinite(d) ? 0 : d", { slope, d }, this.apply);
    });
    return changeFor(tamed);
  }
}
