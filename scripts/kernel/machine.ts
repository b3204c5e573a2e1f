/** What an emitter may ask of a target. An algorithm written against this yields JavaScript and WebAssembly alike. */
import { type Precision, type Routine, shapesOf } from "../../src/kernel/signatures.js";

/** An expression in the target's language. It is evaluated wherever it is pasted, unless it went through `keep`. */
export type Value = string;
export type Condition = string;

/** `work` is scratch memory large enough for any one operand. */
export type Operand = "out" | "a" | "b" | "work";

/** The entry at `offset + step × (the enclosing loop's counter)`. */
export interface Place {
  operand: Operand;
  offset: number;
  step?: number;
}

/** Each machine's limits, found by measuring. */
export interface Budget {
  /** How many values of a product's right factor to hold at once. */
  held: number;
  /** The most terms of a product's sums to add in one pass; shallower panels can be wider. */
  depth: number;
  /** The most multiplications in a product that is written without a loop. */
  unrolled: number;
  /** The most multiplications in the first product of A·B·Aᵀ for its result to stay in registers. */
  fused: number;
}

export interface Machine {
  /** How many neighbouring entries of one matrix a value holds. */
  readonly width: number;
  readonly budget: Budget;

  constant(value: number): Value;
  /** A constant that depends on the precision of `out`. */
  byPrecision(values: Record<Precision, number>): Value;
  /** The routine's numeric argument. */
  factor(): Value;
  add(x: Value, y: Value): Value;
  sub(x: Value, y: Value): Value;
  mul(x: Value, y: Value): Value;
  div(x: Value, y: Value): Value;
  neg(x: Value): Value;
  abs(x: Value): Value;
  /** Evaluates now, and gives a name for the result. */
  keep(x: Value): Value;
  /**
   * Like `keep`, for a result that is not needed for a while. V8 puts off arithmetic until just before its use, so
   * a long formula fills the registers with operands; a machine that is short of them stores the result instead.
   */
  park(x: Value): Value;
  /** Lane i of the result is lane `lanes[i]` of x's lanes followed by y's. */
  shuffle(x: Value, y: Value, lanes: number[]): Value;

  /** `count` neighbouring entries; further lanes are zero. */
  load(place: Place, count: number): Value;
  /** One entry in every lane. */
  broadcast(place: Place): Value;
  store(place: Place, count: number, x: Value): void;
  /** Makes an input safe to read after `out` has been written, should they be the same matrix. */
  protect(operand: "a" | "b"): void;
  loop(count: number, body: () => void): void;

  /** False where either side is NaN. */
  less(x: Value, y: Value): Condition;
  all(conditions: Condition[]): Condition;
  /** May be false for finite values near the precision's limit; never true for any it cannot hold. */
  finite(values: Value[]): Condition;
  /** Leaves the matrix to the next attempt unless the condition holds in every lane. Comes before any store. */
  require(condition: Condition): void;

  /** A name that `assign` and `swapIf` may change. */
  variable(x: Value): Value;
  /** A variable that is held as `park` holds a value. */
  parkedVariable(x: Value): Value;
  /** Runs `body` on each of some evenly spaced rows of parked variables, in a loop where the machine sees fit. */
  eachRow(rows: Row[], body: (row: Row) => void): void;
  assign(variable: Value, x: Value): void;
  swapIf(condition: Condition, xs: Value[], ys: Value[]): void;
  /** A column number. It can only be held, swapped, and used to store. */
  columnNumber(column: number): Value;
  /** Stores one value for each row of the square `out`, in the column that the variable names: its lane `lane`. */
  storeColumn(column: Value, values: Value[], lane: number): void;
}

export function range(count: number): number[] {
  return Array.from({ length: count }, (_, index) => index);
}

/** A run of entries that one value holds. */
export interface Piece {
  start: number;
  count: number;
}

export function piecesOf(on: Machine, length: number): Piece[] {
  return range(Math.ceil(length / on.width)).map((index) => ({
    start: index * on.width,
    count: Math.min(on.width, length - index * on.width),
  }));
}

/** Adds in pairs, which keeps the chain of dependent additions short. */
export function sum(on: Machine, terms: Value[]): Value {
  if (terms.length === 1) return terms[0];
  const half = Math.ceil(terms.length / 2);
  return on.add(sum(on, terms.slice(0, half)), sum(on, terms.slice(half)));
}

/** Lane i takes the value of lane i XOR `mask`. */
export function flipLanes(on: Machine, x: Value, mask: number): Value {
  if (mask === 0) return x;
  const lanes = range(on.width).map((lane) => lane ^ mask);
  return on.keep(on.shuffle(x, x, lanes));
}

/** The sum of a value's lanes, in every lane. */
export function sumLanes(on: Machine, x: Value): Value {
  let total = on.keep(x);
  for (let mask = 1; mask < on.width; mask *= 2) total = on.keep(on.add(total, flipLanes(on, total, mask)));
  return total;
}

export function broadcastLane(on: Machine, x: Value, lane: number): Value {
  return on.shuffle(x, x, Array(on.width).fill(lane));
}

/** Transposes up to `width` values as a square block, by rounds of interleaving. Missing rows repeat the last. */
export function transposeBlock(on: Machine, rows: Value[]): Value[] {
  const { width } = on;
  const kept = rows.map((row) => on.keep(row));
  let block = range(width).map((index) => kept[Math.min(index, kept.length - 1)]);
  for (let round = 1; round < width; round *= 2) {
    const before = block;
    block = range(width).map((index) => {
      const lanes = range(width).map((lane) => (lane % 2) * width + (lane >> 1) + (index % 2) * (width / 2));
      return on.keep(on.shuffle(before[index >> 1], before[(index >> 1) + width / 2], lanes));
    });
  }
  return block;
}

/** For a matrix with `cols` columns: each wanted column's entries in the given rows, as one value. */
export function loadColumns(
  on: Machine,
  operand: Operand,
  cols: number,
  rows: Piece,
  wanted: Piece[] = piecesOf(on, cols),
): Value[] {
  return wanted.flatMap(({ start, count }) => {
    const block = range(rows.count).map((row) =>
      on.load({ operand, offset: (rows.start + row) * cols + start }, count),
    );
    return transposeBlock(on, block).slice(0, count);
  });
}

/** Whether the caller may pass this operand as `out` too. */
export function mayAliasOut(routine: Routine, operand: "a" | "b"): boolean {
  const [out, a, b] = shapesOf(routine);
  return String(operand === "a" ? a : b) === String(out);
}

/** A matrix row, in as many values as it takes. */
export type Row = Value[];

/** Entry j of a row, in every lane. */
export function entryOf(on: Machine, row: Row, j: number): Value {
  const piece = on.keep(row[Math.floor(j / on.width)]);
  return on.width === 1 ? piece : on.keep(broadcastLane(on, piece, j % on.width));
}

/** The row with entry j taken from the same lane of `value`. */
export function withEntry(on: Machine, row: Row, j: number, value: Value): Row {
  const lanes = range(on.width).map((lane) => (lane === j % on.width ? on.width + lane : lane));
  return row.map((piece, at) => {
    if (at !== Math.floor(j / on.width)) return piece;
    return on.width === 1 ? value : on.keep(on.shuffle(piece, value, lanes));
  });
}
