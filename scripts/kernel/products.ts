/**
 * Every product holds a panel of the right factor's columns in registers and streams the left factor past it:
 * row i of the result is the sum over p of left[i][p] times row p of the panel.
 */
import {
  entryOf,
  loadColumns,
  type Machine,
  type Operand,
  type Piece,
  type Place,
  piecesOf,
  range,
  sum,
  type Value,
} from "./machine.js";

/** Entry (i, j) is at `i × rowStride + j × colStride`. */
interface View {
  operand: Operand;
  rowStride: number;
  colStride: number;
}

const asStored = (operand: Operand, cols: number): View => ({ operand, rowStride: cols, colStride: 1 });
const transposed = ({ operand, rowStride, colStride }: View): View => ({
  operand,
  rowStride: colStride,
  colStride: rowStride,
});

/** With no row given, the row is the enclosing loop's counter. */
function placeIn({ operand, rowStride, colStride }: View, row: number | undefined, col: number): Place {
  return row === undefined
    ? { operand, offset: col * colStride, step: rowStride }
    : { operand, offset: row * rowStride + col * colStride };
}

/** One piece of each of the given rows. */
function loadPanel(on: Machine, view: View, rows: Piece, piece: Piece): Value[] {
  if (view.colStride !== 1) {
    const wanted = piecesOf(on, rows.count).map(({ start, count }) => ({ start: rows.start + start, count }));
    return loadColumns(on, view.operand, view.colStride, piece, wanted);
  }
  return range(rows.count).map((row) => on.keep(on.load(placeIn(view, rows.start + row, piece.start), piece.count)));
}

/** Row `row` of `left`, from column `from` on, times each panel. */
function rowTimes(on: Machine, left: View, row: number | undefined, from: number, panels: Value[][]): Value[] {
  const k = panels[0].length;
  // V8 spends two instructions on a broadcast from memory, and one on a broadcast from a register.
  const pieces =
    left.colStride === 1 &&
    piecesOf(on, k).map(({ start, count }) => on.keep(on.load(placeIn(left, row, from + start), count)));
  const weights = range(k).map((p) =>
    pieces ? entryOf(on, pieces, p) : on.keep(on.broadcast(placeIn(left, row, from + p))),
  );
  return panels.map((panel) => {
    const terms = panel.map((value, p) => on.mul(weights[p], value));
    return on.keep(sum(on, terms));
  });
}

/** Splits items into as few even groups of at most `most` as it can. */
function evenly<T>(items: T[], most: number): T[][] {
  const size = Math.ceil(items.length / Math.ceil(items.length / Math.max(1, Math.min(items.length, most))));
  return range(Math.ceil(items.length / size)).map((index) => items.slice(index * size, (index + 1) * size));
}

/** A part of the right factor that the machine can hold: some rows of some pieces. */
interface Block {
  rows: Piece;
  pieces: Piece[];
}

function blocksOf(on: Machine, k: number, n: number, depth: number = on.budget.depth): Block[] {
  const pieces = piecesOf(on, n);
  const runs = evenly(range(k), pieces.length > 1 ? depth : k);
  return evenly(pieces, Math.floor(on.budget.held / runs[0].length)).flatMap((group) =>
    runs.map((run) => ({ rows: { start: run[0], count: run.length }, pieces: group })),
  );
}

/** out (m rows) = left · right, block by block. Blocks below the first add to what is in `out`. */
function stream(
  on: Machine,
  out: View,
  left: View,
  m: number,
  blocks: Block[],
  right: (rows: Piece, piece: Piece) => Value[],
): void {
  const size = m * blocks.reduce((total, { rows, pieces }) => total + rows.count * pieces.length, 0);
  for (const { rows, pieces } of blocks) {
    const panels = pieces.map((piece) => right(rows, piece));
    const emitRow = (row?: number): void => {
      for (const [index, value] of rowTimes(on, left, row, rows.start, panels).entries()) {
        const [place, { count }] = [placeIn(out, row, pieces[index].start), pieces[index]];
        on.store(place, count, rows.start === 0 ? value : on.add(on.load(place, count), value));
      }
    };
    if (size > on.budget.unrolled) on.loop(m, emitRow);
    else for (const row of range(m)) emitRow(row);
  }
}

function product(on: Machine, out: View, left: View, right: View, [m, k, n]: number[]): void {
  const blocks = blocksOf(on, k, n);
  // A lone block is read before anything is written, and so is each row of `left` before the same row of `out`.
  if (out.operand === "out") {
    if (blocks.length > 1 || left.rowStride !== out.rowStride || left.colStride !== out.colStride) protect(on, left);
    if (blocks.length > 1) protect(on, right);
  }
  stream(on, out, left, m, blocks, (rows, piece) => loadPanel(on, right, rows, piece));
}

function protect(on: Machine, { operand }: View): void {
  if (operand === "a" || operand === "b") on.protect(operand);
}

export function multiply(on: Machine, m: number, k: number, n: number, form: "AB" | "AtB" | "ABt"): void {
  const out = asStored("out", n);
  const a = form === "AtB" ? transposed(asStored("a", m)) : asStored("a", k);
  const b = form === "ABt" ? transposed(asStored("b", k)) : asStored("b", n);
  // (AB)ᵀ = BᵀAᵀ. For a vector that fills the lanes; for AᵀB on scalars it streams B, which lies as `out` does.
  if (n === 1 && on.width > 1) product(on, asStored("out", m), transposed(b), transposed(a), [1, k, m]);
  else if (form === "AtB" && on.width === 1) product(on, transposed(out), transposed(b), transposed(a), [n, k, m]);
  else product(on, out, a, b, [m, k, n]);
}

export function similarity(on: Machine, m: number, n: number): void {
  const [out, a, b] = [asStored("out", m), asStored("a", n), asStored("b", n)];
  if (n * n * piecesOf(on, m).length > on.budget.fused) {
    product(on, asStored("work", n), a, b, [m, n, n]);
    product(on, out, asStored("work", n), transposed(a), [m, n, m]);
    return;
  }
  // Small enough for B·Aᵀ to pass from one product to the next without touching memory.
  const blocks = blocksOf(on, n, m, n);
  if (blocks.length > 1) for (const view of [a, b]) protect(on, view);
  stream(on, out, a, m, blocks, (rows, piece) => {
    const columns = loadPanel(on, transposed(a), rows, piece);
    return range(n).map((row) => rowTimes(on, b, row, 0, [columns])[0]);
  });
}
