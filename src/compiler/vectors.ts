/** What emitters build from a machine's few operations: rows in pieces, sums and transposes. */
import type { Machine } from "./machine.js";
import { evenly, range } from "./ranges.js";
import { at, type Condition, type Operand, type Value } from "./tree.js";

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

/** Combines in pairs, which keeps the chain of dependent steps short. */
export function inPairs(terms: Value[], combine: (x: Value, y: Value) => Value): Value {
  if (terms.length === 1) return terms[0];
  const half = Math.ceil(terms.length / 2);
  return combine(inPairs(terms.slice(0, half), combine), inPairs(terms.slice(half), combine));
}

/** The most multiply-adds that wait for each other. */
const LONGEST_CHAIN = 8;

/** Products are added in turn where each then takes one instruction. */
export function sum(on: Machine, terms: Value[]): Value {
  const products = terms.filter((term) => term.kind === "apply" && term.operator === "multiplyElements");
  if (!on.target.hasMultiplyAdd || products.length === 0) return inPairs(terms, on.add);
  const others = terms.filter((term) => !products.includes(term));
  const runs = evenly([...(others.length > 0 ? [inPairs(others, on.add)] : []), ...products], LONGEST_CHAIN);
  return inPairs(
    runs.map((run) => run.reduce(on.fusedAdd)),
    on.add,
  );
}

/** start − Σ xs[k]·ys[k], from the left. */
export const lessProducts = (
  on: Machine,
  start: Value,
  xs: Value[],
  ys: Value[],
  subtract: Machine["sub"] = on.fusedSub,
): Value => on.keep(xs.reduce((rest, x, k) => subtract(rest, on.mul(x, ys[k])), start));

/** May be false for finite values near the precision's limit; never true for any that it cannot hold. */
export function finite(on: Machine, values: Value[]): Condition {
  if (on.target.computesIn === "f64") {
    // A value that is finite here may yet overflow when it is stored as f32.
    const squares = sum(
      on,
      values.map((value) => on.mul(value, value)),
    );
    return {
      kind: "byPrecision",
      f64: { kind: "finite", x: sum(on, values) },
      f32: on.less(squares, on.constant(1e76)),
    };
  }
  const runs = range(Math.ceil(values.length / 12)).map((run) => values.slice(12 * run, 12 * run + 12));
  const total = on.keep(sum(on, runs.length > 1 ? runs.map((run) => on.park(sum(on, run))) : values));
  return { kind: "finite", x: total };
}

/** Lane i takes the value of lane i XOR `mask`. */
export function flipLanes(on: Machine, x: Value, mask: number): Value {
  if (mask === 0) return x;
  const lanes = range(on.width).map((lane) => lane ^ mask);
  return on.keep(on.shuffle(x, x, lanes));
}

/** All of a value's lanes combined, in every lane. */
export function acrossLanes(on: Machine, x: Value, combine: (x: Value, y: Value) => Value): Value {
  let total = on.keep(x);
  for (let mask = 1; mask < on.width; mask *= 2) total = on.keep(combine(total, flipLanes(on, total, mask)));
  return total;
}

export function sumLanes(on: Machine, x: Value): Value {
  return acrossLanes(on, x, on.add);
}

/** A wide vector is several of this size side by side, and a shuffle within each is cheaper than one across them. */
export const SECTION_BYTES = 16;

/**
 * Transposes up to `width` values as a square block. Rounds of interleaving transpose each section, and then the sections
 * change places. Missing rows repeat the last. With a smaller `side`, the values hold several blocks side by side.
 */
export function transposeBlock(on: Machine, rows: Value[], side: number = on.width): Value[] {
  const { width } = on;
  const kept = rows.map((row) => on.keep(row));
  let block = range(side).map((index) => kept[Math.min(index, kept.length - 1)]);
  const section = width === 1 ? 1 : (width * SECTION_BYTES) / on.target.vectorBytes;
  const within = (index: number, half: number): number =>
    index - (index % section) + ((index % section) >> 1) + (half * section) / 2;
  for (let gap = 1; gap < side; gap *= 2) {
    const before = block;
    block = range(side).map((index) => {
      if (gap < section) {
        const lanes = range(width).map((lane) => (lane % 2) * width + within(lane, index % 2));
        return on.keep(on.shuffle(before[within(index, 0)], before[within(index, 1)], lanes));
      }
      const lanes = range(width).map((lane) => (lane & gap ? width : 0) + (lane & ~gap) + (index & gap));
      return on.keep(on.shuffle(before[index & ~gap], before[index | gap], lanes));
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
    const block = range(rows.count).map((row) => on.load(at(operand, (rows.start + row) * cols + start), count));
    return transposeBlock(on, block).slice(0, count);
  });
}

/** A matrix row, in as many values as it takes. */
export type Row = Value[];

/** Entry j of a row, in every lane. */
export function entryOf(on: Machine, row: Row, j: number): Value {
  const piece = on.keep(row[Math.floor(j / on.width)]);
  return on.width === 1 ? piece : on.keep(on.shuffle(piece, piece, Array(on.width).fill(j % on.width)));
}

/** The row with entry j taken from the same lane of `value`. */
export function withEntry(on: Machine, row: Row, j: number, value: Value): Row {
  const lanes = range(on.width).map((lane) => (lane === j % on.width ? on.width + lane : lane));
  return row.map((piece, index) =>
    index === Math.floor(j / on.width) ? on.keep(on.shuffle(piece, value, lanes)) : piece,
  );
}
