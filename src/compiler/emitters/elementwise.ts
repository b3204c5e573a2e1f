/** The operations that touch each entry once or twice. */
import { forEachEntrywise, SCALARS } from "../../language/scalars.js";
import type { Machine } from "../machine.js";
import { range } from "../ranges.js";
import { at, type Counter, type Value, type Whole } from "../tree.js";
import { loadColumns, piecesOf, sum } from "../vectors.js";

/** The most values that an operation writes without a loop, and that one turn of its loop does. */
const UNROLLED = 16;
const PER_TURN = 8;

/** What each of these operations makes of an entry of A and the same entry of B. */
export const ENTRY_BY_ENTRY = {
  ...forEachEntrywise(
    (name): Combine =>
      (on, ...operands) =>
        on.apply(name, ...operands.slice(0, SCALARS[name].arity)),
  ),
  addScaled: (on, a, b) => on.add(on.mul(on.parameter("factor"), a), b),
  scale: (on, a) => on.mul(on.parameter("factor"), a),
} satisfies Record<string, Combine>;

export type Combine = (on: Machine, a: Value, b: Value) => Value;

/** Rows mean nothing here, so the matrix is taken as one long row, which wastes no lanes. */
export function elementwise(on: Machine, rows: number, cols: number, combine: Combine): void {
  const run = PER_TURN * on.width;
  const emit = (turn: Whole, length: number): void => {
    for (const { start, count } of piecesOf(on, length)) {
      const [out, a, b] = (["out", "a", "b"] as const).map((operand) => at(operand, start, [turn, run]));
      on.store(out, count, combine(on, on.load(a, count), on.load(b, count)));
    }
  };
  const turns = Math.floor((rows * cols) / run);
  on.loop(0, turns, (turn) => emit(turn, run), rows * cols <= UNROLLED * on.width);
  emit(turns, (rows * cols) % run);
}

/** The same for one entry, `offset` from a place that is known only when it runs. */
export function elementAt(on: Machine, combine: Combine, index: Counter, offset: number): void {
  const [out, a, b] = (["out", "a", "b"] as const).map((operand) => at(operand, offset, [index, 1]));
  on.store(out, 1, combine(on, on.load(a, 1), on.load(b, 1)));
}

export function scaleByDiagonal(on: Machine, n: number): void {
  const pieces = piecesOf(on, n);
  const diagonal = pieces.map(({ start, count }) => on.keep(on.load(at("b", start), count)));
  const scaleRow = (i: Whole): void => {
    const own = on.keep(on.broadcast(at("b", 0, [i, 1])));
    for (const [index, { start, count }] of pieces.entries()) {
      on.store(
        at("out", start, [i, n]),
        count,
        on.mul(on.mul(own, on.load(at("a", start, [i, n]), count)), diagonal[index]),
      );
    }
  };
  on.loop(0, n, scaleRow, n * pieces.length <= UNROLLED);
}

/** Block (i, j) and block (j, i) are both read before either is written, so a square matrix transposes in place. */
export function transpose(on: Machine, rows: number, cols: number): void {
  if (rows !== cols) {
    for (const piece of piecesOf(on, rows)) {
      for (const [col, value] of loadColumns(on, "a", cols, piece).entries()) {
        on.store(at("out", col * rows + piece.start), piece.count, value);
      }
    }
    return;
  }
  const pieces = piecesOf(on, rows);
  for (const [index, first] of pieces.entries()) {
    for (const second of pieces.slice(index)) {
      const blocks =
        first === second
          ? [[first, first]]
          : [
              [first, second],
              [second, first],
            ];
      const loaded = blocks.map(([across, down]) => loadColumns(on, "a", cols, across, [down]));
      for (const [block, [across, down]] of blocks.entries()) {
        for (const [col, value] of loaded[block].entries()) {
          on.store(at("out", (down.start + col) * rows + across.start), across.count, value);
        }
      }
    }
  }
}

export function trace(on: Machine, n: number): void {
  const diagonal = range(n).map((i) => on.load(at("a", i * n + i), 1));
  on.store(at("out", 0), 1, sum(on, diagonal));
}

export function cross(on: Machine): void {
  const [x, y] = (["a", "b"] as const).map((operand) => range(3).map((i) => on.keep(on.broadcast(at(operand, i)))));
  for (const i of range(3)) {
    const [j, k] = [(i + 1) % 3, (i + 2) % 3];
    on.store(at("out", i), 1, on.sub(on.mul(x[j], y[k]), on.mul(x[k], y[j])));
  }
}
