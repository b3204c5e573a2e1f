/** The positive-definite inverse of one matrix, a piece of a row at a time. */
import { ASYMMETRY_LIMIT } from "../../src/kernel/limits.js";
import { entryOf, loadColumns, piecesOf, type Row, range, sum, sumLanes, type Value, withEntry } from "./machine.js";
import type { RowMachine } from "./row-machine.js";

function loadRows(on: RowMachine, n: number): Row[] {
  return range(n).map((i) =>
    piecesOf(on, n).map(({ start, count }) => on.load({ operand: "a", offset: i * n + start }, count)),
  );
}

/** A constant with all bits set in the lanes that `test` picks. */
function laneMask(on: RowMachine, test: (lane: number) => boolean): Value {
  const lanes = range(on.lanes).map((lane) => (test(lane) ? -1 : 0));
  return `(v128.const i${on.laneBytes * 8}x${on.lanes} ${lanes.join(" ")})`;
}

/**
 * Elimination of [A | I] in place: row k ends as row k of M = L⁻¹, and the pivots are D. With N = D^(−½)·M the
 * inverse is Nᵀ·N, which is symmetric to the last bit. The root of a negative pivot is NaN, and so refuses.
 */
export function invertSpdRows(on: RowMachine, n: number): void {
  const pieces = piecesOf(on, n);
  const original = loadRows(on, n);
  const rows = [...original];
  const zero = on.keep(on.constant(0));
  const one = on.keep(on.constant(1));
  const pieceOf = (j: number): number => Math.floor(j / on.width);

  const reciprocals = range(n).map((k) => {
    const above = rows[k].map((piece) => on.keep(piece));
    const reciprocal = on.keep(on.div(one, entryOf(on, above, k)));
    rows[k] = withEntry(on, above, k, one);
    for (const i of range(n).slice(k + 1)) {
      const factor = on.keep(on.mul(entryOf(on, above, i), reciprocal));
      // Between columns k and i lies the lower triangle of what remains, which nothing reads.
      rows[i] = withEntry(on, rows[i], k, zero).map((piece, at) =>
        at <= pieceOf(k) || at >= pieceOf(i) ? on.park(on.sub(piece, on.mul(factor, rows[k][at]))) : piece,
      );
    }
    return reciprocal;
  });

  const packed = reciprocals.reduce<Row>(
    (row, value, k) => withEntry(on, row, k, value),
    pieces.map(() => one),
  );
  const roots = packed.map((piece) => on.keep(`(${on.vector}.sqrt ${piece})`));
  const scaled = range(n).map((k) => {
    const root = entryOf(on, roots, k);
    return rows[k].slice(0, pieceOf(k) + 1).map((piece, at) => {
      const cut = at === pieceOf(k) && k % on.width < on.width - 1;
      return on.park(on.mul(cut ? `(v128.and ${piece} ${laneMask(on, (lane) => lane <= k % on.width)})` : piece, root));
    });
  });

  // Σ |A[i][j] − A[j][i]| / √(D[i]·D[j]), over the blocks on and above the diagonal.
  const gaps = pieces.map((across, at) =>
    on.park(
      sum(
        on,
        loadColumns(on, "a", n, across, pieces.slice(0, at + 1)).map((mirrored, i) => {
          const gap = on.abs(on.sub(original[i][at], mirrored));
          const cut =
            across.count < on.width ? `(v128.and ${gap} ${laneMask(on, (lane) => lane < across.count)})` : gap;
          return on.mul(on.mul(cut, roots[at]), entryOf(on, roots, i));
        }),
      ),
    ),
  );
  const diagonal = pieces.map((_, at) =>
    sum(
      on,
      scaled.filter((row) => row.length > at).map((row) => on.mul(row[at], row[at])),
    ),
  );
  on.require(
    on.all([
      ...roots.map((root) => on.less(zero, root)),
      on.less(sumLanes(on, sum(on, gaps)), on.byPrecision(ASYMMETRY_LIMIT)),
      on.finite(diagonal),
    ]),
  );

  for (const i of range(n)) {
    const weights = scaled.map((row, k) => (k >= i ? entryOf(on, row, i) : zero));
    for (const [at, { start, count }] of pieces.entries()) {
      // Summed from the last row up, so that (i, j) and (j, i) add the same terms in the same order.
      const terms = range(n)
        .slice(Math.max(i, start))
        .reverse()
        .map((k) => on.mul(weights[k], scaled[k][at]));
      on.store({ operand: "out", offset: i * n + start }, count, terms.reduce(on.add));
    }
  }
}
