/** The functions that make a formula's matrices out of numbers and other matrices. */
import { type Grid, gridOf } from "./algebra.js";
import { checkSide, refuseExtra } from "./arguments.js";
import { flatten, type Rows, type Shaped } from "./inputs.js";
import type { Matrix, Scalar } from "./matrix.js";
import { checkDimensions } from "./sizes.js";
import { arrange, asMatrix, type Entry, entryAt, recordStep, StandIn } from "./stand-in.js";

/** A matrix whose values are known when the formula is written. */
export function constant<const T extends Rows<number>>(rows: T, ...extra: []): Matrix<T["length"], T[0]["length"]> {
  const { entries, ...size } = flatten("constant", rows, extra, false);
  if (!entries.some((entry) => Object.is(entry, -0))) return new StandIn(size, { from: "constant", entries });
  return arrange("constant", { ...size, values: entries.map((entry): Entry => [asMatrix("", entry), 0]) });
}

const known = ({ values, ...size }: Grid<number>): StandIn => new StandIn(size, { from: "constant", entries: values });

export function identity<N extends number>(n: N, ...extra: []): Matrix<N, N> {
  checkSide("identity", n, extra);
  return known(gridOf(n, n, (i, j) => (i === j ? 1 : 0)));
}

export function zeros<R extends number, C extends number>(rows: R, cols: C, ...extra: []): Matrix<R, C> {
  checkDimensions([rows, cols], "zeros: ");
  refuseExtra("zeros", "the numbers of rows and of columns", extra);
  return known(gridOf(rows, cols, () => 0));
}

type Part = Matrix | number;
type SizeOf<P> = P extends Shaped<infer R, infer C> ? [R, C] : [1, 1];
/** `So`, with N more entries. */
type Longer<So extends 1[], N, Added extends 1[] = []> = Added["length"] extends N
  ? So
  : Longer<[...So, 1], N, [...Added, 1]>;

/** The sum of the parts' rows (side 0) or columns (side 1), where TypeScript knows them all. */
type Total<Parts, Side extends 0 | 1, So extends 1[] = []> = Parts extends readonly [infer First, ...infer Rest]
  ? number extends SizeOf<First>[Side]
    ? number
    : Longer<So, SizeOf<First>[Side]> extends infer More extends 1[]
      ? Total<Rest, Side, More>
      : number
  : Parts extends readonly []
    ? So["length"]
    : number;

type FirstOfEach<T extends Rows<Part>> = { [Row in keyof T]: T[Row][0] };

function joined(caller: string, blocks: StandIn[][]): StandIn {
  const lines = blocks.flatMap((row, i) => {
    const uneven = row.find(({ rows }) => rows !== row[0].rows);
    if (uneven) {
      throw new RangeError(
        `${caller}: the parts of row ${i} must be equally high, not ${row[0].rows} and ${uneven.rows}; a block of zeros is zeros(rows, cols)`,
      );
    }
    const line = (at: number): Entry[] =>
      row.flatMap((block) => gridOf(1, block.cols, (_, j) => entryAt(block, at, j)).values);
    return Array.from({ length: row[0]?.rows ?? 1 }, (_, at) => ({ i, entries: line(at) }));
  });
  const cols = lines[0]?.entries.length ?? 0;
  const uneven = lines.find(({ entries }) => entries.length !== cols);
  const noun = caller === "vector" ? "part" : "row";
  if (uneven)
    throw new RangeError(`${caller}: ${noun} ${uneven.i} is ${uneven.entries.length} wide, but ${noun} 0 is ${cols}`);
  return arrange(caller, { rows: lines.length, cols, values: lines.flatMap(({ entries }) => entries) });
}

/** Each row lists numbers and matrices of one height, side by side. */
export function matrix<const T extends Rows<Part>>(
  rows: T,
  ...extra: []
): Matrix<Total<FirstOfEach<T>, 0>, Total<T[0], 1>> {
  if (!Array.isArray(rows) || !Array.from(rows).every(Array.isArray)) {
    throw new TypeError("matrix takes an array of rows, such as [[1, dt], [0, 1]]; for a column, use vector(a, b)");
  }
  refuseExtra("matrix", "one array that holds all its rows", extra);
  const partsOf = (row: Part[], i: number): StandIn[] =>
    Array.from(row, (part, j) => asMatrix(`matrix: part [${i}][${j}] must be a number or`, part));
  return joined("matrix", rows.map(partsOf));
}

/** Stacks numbers and columns, one below another. */
export function vector<const T extends readonly Part[]>(...parts: T): Matrix<Total<T, 0>, SizeOf<T[0]>[1]> {
  if (Array.isArray(parts[0]))
    throw new TypeError("vector takes its parts one by one: vector(a, b), or vector(...list)");
  return joined(
    "vector",
    parts.map((part, at) => [asMatrix(`vector: part ${at} must be a number or`, part)]),
  );
}

/** `a` where the condition is not 0, and `b` where it is. Nothing of the other reaches the result. */
export function select(condition: Scalar, a: Scalar, b: Scalar): Matrix<1, 1>;
export function select<M extends Matrix>(condition: Scalar, a: Scalar, b: M): M;
export function select<M extends Matrix>(condition: M | Scalar, a: M, b: M | Scalar): M;
export function select<M extends Matrix>(condition: M, a: Scalar, b: M | Scalar): M;
export function select(condition: Part, a: Part, b: Part, ...extra: unknown[]): Matrix {
  refuseExtra("select", "a condition and two values", extra);
  return recordStep("select", [condition, a, b]);
}
