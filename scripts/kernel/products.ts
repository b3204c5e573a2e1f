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

/** One piece of each of the view's `rows` rows. */
function loadPanel(on: Machine, view: View, rows: number, piece: Piece): Value[] {
  if (view.colStride !== 1) return loadColumns(on, view.operand, rows, piece);
  return range(rows).map((row) => on.keep(on.load(placeIn(view, row, piece.start), piece.count)));
}

function rowTimes(on: Machine, left: View, row: number | undefined, panels: Value[][]): Value[] {
  const k = panels[0].length;
  // V8 spends two instructions on a broadcast from memory, and one on a broadcast from a register.
  const pieces =
    left.colStride === 1
      ? piecesOf(on, k).map(({ start, count }) => on.keep(on.load(placeIn(left, row, start), count)))
      : undefined;
  const weights = range(k).map((p) => (pieces ? entryOf(on, pieces, p) : on.keep(on.broadcast(placeIn(left, row, p)))));
  return panels.map((panel) => {
    const terms = panel.map((value, p) => on.mul(weights[p], value));
    return on.keep(sum(on, terms));
  });
}

/** Splits a row of `n` entries into as few groups of pieces as the machine can hold `k` rows of. */
function panelsOf(on: Machine, k: number, n: number): Piece[][] {
  const pieces = piecesOf(on, n);
  const count = Math.ceil(pieces.length / Math.max(1, Math.min(pieces.length, Math.floor(on.budget.held / k))));
  const size = Math.ceil(pieces.length / count);
  return range(count).map((index) => pieces.slice(index * size, (index + 1) * size));
}

/** out (m×n) = left (m×k) · right, where `right` gives one piece of each of its k rows. */
function stream(on: Machine, out: View, left: View, [m, k, n]: number[], right: (piece: Piece) => Value[]): void {
  for (const pieces of panelsOf(on, k, n)) {
    const panels = pieces.map(right);
    const emitRow = (row?: number): void => {
      for (const [index, value] of rowTimes(on, left, row, panels).entries()) {
        on.store(placeIn(out, row, pieces[index].start), pieces[index].count, value);
      }
    };
    if (m * k * piecesOf(on, n).length <= on.budget.unrolled) range(m).forEach((row) => void emitRow(row));
    else on.loop(m, emitRow);
  }
}

function product(on: Machine, out: View, left: View, right: View, dims: number[]): void {
  const [, k, n] = dims;
  // A row of `left` and a panel of `right` are read before the same row or panel of `out` is written.
  const onePanel = panelsOf(on, k, n).length === 1;
  const liesLikeOut = (view: View): boolean => view.rowStride === out.rowStride && view.colStride === out.colStride;
  if (out.operand === "out") {
    if (!(onePanel && liesLikeOut(left))) protect(on, left);
    if (!(onePanel || liesLikeOut(right))) protect(on, right);
  }
  stream(on, out, left, dims, (piece) => loadPanel(on, right, k, piece));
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
  if (panelsOf(on, n, m).length > 1) for (const view of [a, b]) protect(on, view);
  stream(on, out, a, [m, n, m], (piece) => {
    const columns = loadPanel(on, transposed(a), n, piece);
    return range(n).map((row) => rowTimes(on, b, row, [columns])[0]);
  });
}
