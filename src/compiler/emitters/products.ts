/**
 * Every product holds a panel of the right factor's columns in registers and streams the left factor past it:
 * row i of the result is the sum over p of left[i][p] times row p of the panel.
 */
import type { Machine } from "../machine.js";
import { evenly, range } from "../ranges.js";
import { at, type Counter, type Operand, type Place, type Value, type Whole } from "../tree.js";
import { entryOf, loadColumns, type Piece, piecesOf, sum } from "../vectors.js";

/** Entry (i, j) is at `i × rowStride + j × colStride`. */
interface View {
  operand: Operand;
  rowStride: Whole;
  colStride: Whole;
  start?: Counter;
}

const asStored = (operand: Operand, cols: number): View => ({ operand, rowStride: cols, colStride: 1 });
const transposed = ({ operand, rowStride, colStride }: View): View => ({
  operand,
  rowStride: colStride,
  colStride: rowStride,
});

function placeIn({ operand, rowStride, colStride, start }: View, row: Whole, col: number): Place {
  return at(operand, 0, [start ?? 0, 1], [row, rowStride], [col, colStride]);
}

/** One piece of each of the given rows. */
function loadPanel(on: Machine, view: View, rows: Piece, piece: Piece): Value[] {
  if (view.colStride !== 1 && typeof view.colStride === "number") {
    const wanted = piecesOf(on, rows.count).map(({ start, count }) => ({ start: rows.start + start, count }));
    return loadColumns(on, view.operand, view.colStride, piece, wanted);
  }
  return range(rows.count).map((row) => on.keep(on.load(placeIn(view, rows.start + row, piece.start), piece.count)));
}

/** Row `row` of `left`, from column `from` on, times each panel, and added to that panel's start if it has one. */
function rowTimes(on: Machine, left: View, row: Whole, from: number, panels: Value[][], starts: Value[] = []): Value[] {
  const k = panels[0].length;
  // Written out, the code is shortest with broadcasts from registers. A loop is bound by its arithmetic, which those share.
  const pieces =
    left.colStride === 1 &&
    typeof row === "number" &&
    !on.target.broadcastsFreely &&
    piecesOf(on, k).map(({ start, count }) => on.keep(on.load(placeIn(left, row, from + start), count)));
  const weights = range(k).map((p) =>
    pieces ? entryOf(on, pieces, p) : on.keep(on.broadcast(placeIn(left, row, from + p))),
  );
  return panels.map((panel, index) => {
    const [start, terms] = [starts.slice(index, index + 1), panel.map((value, p) => on.mul(weights[p], value))];
    if (on.target.hasMultiplyAdd) return on.keep(sum(on, [...start, ...terms]));
    // JavaScript has the registers for one running sum, which is best stored before the next begins.
    return [...start, on.target.parks === "never" ? terms.reduce(on.add) : on.keep(sum(on, terms))].reduce(on.add);
  });
}

/** A part of the right factor that the machine can hold: some rows of some pieces. */
interface Block {
  rows: Piece;
  pieces: Piece[];
  /** How many rows of the result it has a share in. */
  outRows: number;
}

/** A last, shallow run of rows is wasteful, so runs of three are taken where they leave none. */
function depthFor({ budget: { depth } }: Machine, k: number): number {
  return k > depth && k % depth !== 0 && k % 3 === 0 ? 3 : depth;
}

/** Narrow blocks follow the diagonal closely, and so leave out most of what lies below it. */
const WIDEST_UPPER = 4;

function blocksOf(on: Machine, [m, k, n]: number[], upper = false, depth: number = depthFor(on, k)): Block[] {
  const pieces = piecesOf(on, n);
  const runs = evenly(range(k), pieces.length > 1 ? depth : k);
  const widest = Math.min(Math.floor(on.budget.held / runs[0].length), upper ? WIDEST_UPPER : n);
  return evenly(pieces, widest).flatMap((group) => {
    const { start, count } = group[group.length - 1];
    const outRows = upper ? start + count : m;
    return runs.map((run) => ({ rows: { start: run[0], count: run.length }, pieces: group, outRows }));
  });
}

/** out = left · right, block by block. Blocks below the first add to what is in `out`. */
function stream(
  on: Machine,
  out: View,
  left: View,
  blocks: Block[],
  right: (rows: Piece, piece: Piece) => Value[],
): void {
  const most = out.operand === "work" || left.operand === "work" ? on.budget.unrolled : on.budget.unrolledAlone;
  const size = blocks.reduce((total, { rows, pieces, outRows }) => total + outRows * rows.count * pieces.length, 0);
  for (const { rows, pieces, outRows } of blocks) {
    const panels = pieces.map((piece) => right(rows, piece));
    const emitRow = (row: Whole): void => {
      const places = pieces.map(({ start }) => placeIn(out, row, start));
      const starts = rows.start === 0 ? [] : pieces.map(({ count }, index) => on.load(places[index], count));
      for (const [index, value] of rowTimes(on, left, row, rows.start, panels, starts).entries())
        on.store(places[index], pieces[index].count, value);
    };
    on.loop(0, outRows, emitRow, size <= most);
  }
}

function product(on: Machine, out: View, left: View, right: View, [m, k, n]: number[], upper = false): void {
  const blocks = blocksOf(on, [m, k, n], upper);
  // A lone block is read before anything is written, and so is each row of `left` before the same row of `out`.
  if (out.operand === "out") {
    if (blocks.length > 1 || left.rowStride !== out.rowStride || left.colStride !== out.colStride) protect(on, left);
    if (blocks.length > 1) protect(on, right);
  }
  // JavaScript holds all of the right factor, and is a fifth faster if it reads that in the order it lies in.
  if (on.target.checksBounds && !upper) for (const entry of range(k * n)) on.keep(on.load(at(right.operand, entry), 1));
  stream(on, out, left, blocks, (rows, piece) => loadPanel(on, right, rows, piece));
}

function protect(on: Machine, { operand }: View): void {
  if (operand === "a" || operand === "b") on.protect(operand);
}

export function multiply(
  on: Machine,
  m: number,
  k: number,
  n: number,
  form: "AB" | "AtB" | "ABt",
  upper = false,
): void {
  const out = asStored("out", n);
  const a = form === "AtB" ? transposed(asStored("a", m)) : asStored("a", k);
  const b = form === "ABt" ? transposed(asStored("b", k)) : asStored("b", n);
  // (AB)ᵀ = BᵀAᵀ. For a vector that fills the lanes; for AᵀB on scalars it streams B, which lies as `out` does.
  if (upper) product(on, out, a, b, [m, k, n], true);
  else if (n === 1 && on.width > 1) product(on, asStored("out", m), transposed(b), transposed(a), [1, k, m]);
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
  const blocks = blocksOf(on, [m, n, m], false, n);
  if (blocks.length > 1) for (const view of [a, b]) protect(on, view);
  stream(on, out, a, blocks, (rows, piece) => {
    const columns = loadPanel(on, transposed(a), rows, piece);
    return range(n).map((row) => on.keep(rowTimes(on, b, row, 0, [columns])[0]));
  });
}

/** What a tile's function takes after `out`, `a` and `b`. Starts and strides are in entries. */
export const TILE_PARAMETERS = ["rows", "outStart", "outRow", "aStart", "aRow", "aCol", "bStart", "bRow", "bCol"];

/** One block of a product whose sizes are known only when it runs: `depth` × `width` entries of B, times A's rows. */
export function multiplyTile(on: Machine, depth: number, width: number, adds: boolean, parameters: Counter[]): void {
  const [rows, outStart, outRow, aStart, aRow, aCol, bStart, bRow, bCol] = parameters;
  const out: View = { operand: "out", start: outStart, rowStride: outRow, colStride: 1 };
  const a: View = { operand: "a", start: aStart, rowStride: aRow, colStride: aCol };
  const b: View = { operand: "b", start: bStart, rowStride: bRow, colStride: bCol };
  const panels = piecesOf(on, width).map((piece) => loadPanel(on, b, { start: 0, count: depth }, piece));
  on.loop(0, rows, (row) => {
    for (const [col, value] of rowTimes(on, a, row, 0, panels).entries()) {
      const place = placeIn(out, row, col);
      on.store(place, 1, adds ? on.add(on.load(place, 1), value) : value);
    }
  });
}
