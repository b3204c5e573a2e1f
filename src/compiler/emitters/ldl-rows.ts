/** The positive-definite inverse of one matrix, a piece of a row at a time. */
import { ASYMMETRY_LIMIT } from "../limits.js";
import type { Machine } from "../machine.js";
import { range } from "../ranges.js";
import { at, type Value } from "../tree.js";
import { entryOf, finite, loadColumns, piecesOf, type Row, sum, sumLanes, withEntry } from "../vectors.js";

function loadRows(on: Machine, n: number): Row[] {
  return range(n).map((i) => piecesOf(on, n).map(({ start, count }) => on.load(at("a", i * n + start), count)));
}

/** The value's first `count` lanes, and zeros after them. */
function firstLanes(on: Machine, value: Value, count: number): Value {
  return count < on.width
    ? on.apply("and", value, on.bits(range(on.width).map((lane) => (lane < count ? -1n : 0n))))
    : value;
}

/**
 * Elimination of [A | I] in place: row k ends as row k of M = L⁻¹, and the pivots are D. With N = D^(−½)·M the
 * inverse is Nᵀ·N, which is symmetric to the last bit. The root of a negative pivot is NaN, and so refuses.
 */
export function invertSpdRows(on: Machine, n: number): void {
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
      rows[i] = withEntry(on, rows[i], k, zero).map((piece, j) =>
        j <= pieceOf(k) || j >= pieceOf(i) ? on.park(on.sub(piece, on.mul(factor, rows[k][j]))) : piece,
      );
    }
    return reciprocal;
  });

  const packed = reciprocals.reduce<Row>(
    (row, value, k) => withEntry(on, row, k, value),
    pieces.map(() => one),
  );
  const roots = packed.map((piece) => on.keep(on.sqrt(piece)));
  const scaled = range(n).map((k) => {
    const root = entryOf(on, roots, k);
    return rows[k]
      .slice(0, pieceOf(k) + 1)
      .map((piece, j) => on.park(on.mul(j === pieceOf(k) ? firstLanes(on, piece, (k % on.width) + 1) : piece, root)));
  });

  // Σ |A[i][j] − A[j][i]| / √(D[i]·D[j]), over the blocks on and above the diagonal.
  const gaps = pieces.map((across, j) =>
    on.park(
      sum(
        on,
        loadColumns(on, "a", n, across, pieces.slice(0, j + 1)).map((mirrored, i) => {
          const gap = on.abs(on.sub(original[i][j], mirrored));
          return on.mul(on.mul(firstLanes(on, gap, across.count), roots[j]), entryOf(on, roots, i));
        }),
      ),
    ),
  );
  const diagonal = pieces.map((_, j) =>
    sum(
      on,
      scaled.filter((row) => row.length > j).map((row) => on.mul(row[j], row[j])),
    ),
  );
  on.require(
    on.all([
      ...roots.map((root) => on.less(zero, root)),
      on.less(sumLanes(on, sum(on, gaps)), on.byPrecision(ASYMMETRY_LIMIT)),
      finite(on, diagonal),
    ]),
  );

  for (const i of range(n)) {
    const weights = scaled.map((row, k) => (k >= i ? entryOf(on, row, i) : zero));
    for (const [j, { start, count }] of pieces.entries()) {
      // Summed from the last row up, so that (i, j) and (j, i) add the same terms in the same order.
      const terms = range(n)
        .slice(Math.max(i, start))
        .reverse()
        .map((k) => on.mul(weights[k], scaled[k][j]));
      on.store(at("out", i * n + start), count, terms.reduce(on.fusedAdd));
    }
  }
}
