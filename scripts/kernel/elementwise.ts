/** The operations that touch each entry once. */
import { loadColumns, type Machine, type Operand, type Place, piecesOf, range, sum, type Value } from "./machine.js";

/** The most values that an operation writes without a loop. */
const UNROLLED = 16;

/** Calls `body` for each row, unrolled or in a loop. `at` gives a place in that row of a matrix with `cols` columns. */
function eachRow(
  on: Machine,
  [rows, cols]: number[],
  body: (at: (operand: Operand, col: number, step?: number) => Place) => void,
): void {
  if (rows * piecesOf(on, cols).length > UNROLLED) {
    on.loop(rows, () => body((operand, offset, step = cols) => ({ operand, offset, step })));
  } else {
    for (const row of range(rows)) body((operand, col, step = cols) => ({ operand, offset: row * step + col }));
  }
}

export function elementwise(
  on: Machine,
  rows: number,
  cols: number,
  combine: (a: Value, b: () => Value) => Value,
): void {
  // Rows mean nothing here, so a short matrix is one long row, which wastes no lanes.
  const shape = piecesOf(on, rows * cols).length > UNROLLED ? [rows, cols] : [1, rows * cols];
  eachRow(on, shape, (at) => {
    for (const { start, count } of piecesOf(on, shape[1])) {
      const result = combine(on.load(at("a", start), count), () => on.load(at("b", start), count));
      on.store(at("out", start), count, result);
    }
  });
}

export function scaleByDiagonal(on: Machine, n: number): void {
  const pieces = piecesOf(on, n);
  const diagonal = pieces.map(({ start, count }) => on.keep(on.load({ operand: "b", offset: start }, count)));
  eachRow(on, [n, n], (at) => {
    const own = on.keep(on.broadcast(at("b", 0, 1)));
    for (const [index, { start, count }] of pieces.entries()) {
      on.store(at("out", start), count, on.mul(on.mul(own, on.load(at("a", start), count)), diagonal[index]));
    }
  });
}

/** Block (i, j) and block (j, i) are both read before either is written, so a square matrix transposes in place. */
export function transpose(on: Machine, rows: number, cols: number): void {
  if (rows !== cols) {
    for (const piece of piecesOf(on, rows)) {
      for (const [col, value] of loadColumns(on, "a", cols, piece).entries()) {
        on.store({ operand: "out", offset: col * rows + piece.start }, piece.count, value);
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
      for (const [at, [across, down]] of blocks.entries()) {
        for (const [col, value] of loaded[at].entries()) {
          on.store({ operand: "out", offset: (down.start + col) * rows + across.start }, across.count, value);
        }
      }
    }
  }
}

export function trace(on: Machine, n: number): void {
  const diagonal = range(n).map((i) => on.load({ operand: "a", offset: i * n + i }, 1));
  on.store({ operand: "out", offset: 0 }, 1, sum(on, diagonal));
}
