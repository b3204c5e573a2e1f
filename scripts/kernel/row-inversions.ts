/** Both inverses of one matrix, a piece of a row at a time. */
import { ASYMMETRY_LIMIT } from "../../src/kernel/limits.js";
import { broadcastLane, loadColumns, piecesOf, range, sum, sumLanes, type Value } from "./machine.js";
import { laneAccess, type RowMachine } from "./row-machine.js";
import { get, int } from "./wasm-machine.js";

type Row = Value[];

function loadRows(on: RowMachine, n: number): Row[] {
  return range(n).map((i) =>
    piecesOf(on, n).map(({ start, count }) => on.keep(on.load({ operand: "a", offset: i * n + start }, count))),
  );
}

/** Entry j of a row, in every lane. */
function entryOf(on: RowMachine, row: Row, j: number): Value {
  return on.keep(broadcastLane(on, row[Math.floor(j / on.width)], j % on.width));
}

/** A constant with all bits set in the lanes that `test` picks. */
function laneMask(on: RowMachine, test: (lane: number) => boolean): Value {
  const lanes = range(on.lanes).map((lane) => (test(lane) ? -1 : 0));
  return `(v128.const i${on.laneBytes * 8}x${on.lanes} ${lanes.join(" ")})`;
}

/** The row with entry j taken from the same lane of `value`. */
function withEntry(on: RowMachine, row: Row, j: number, value: Value): Row {
  const lanes = range(on.width).map((lane) => (lane === j % on.width ? on.width + lane : lane));
  return row.map((piece, at) => (at === Math.floor(j / on.width) ? on.keep(on.shuffle(piece, value, lanes)) : piece));
}

/**
 * Gauss–Jordan with partial pivoting and no branch: the rows still in play are written to the work area, and the
 * pivot row is fetched by its address. Each row carries the number it started with, as in `invertPivoted`.
 */
export function invertRows(on: RowMachine, n: number): void {
  const rows = loadRows(on, n);
  const pieces = rows[0].length;
  const slotBytes = 16 * (pieces + 1);
  const indexMask = 2 ** Math.ceil(Math.log2(n)) - 1;
  const origins = range(n).map((i) => int(i * on.laneBytes));
  const zero = on.keep(on.constant(0));
  const one = on.keep(on.constant(1));
  const put = (address: string, i: number): void => {
    for (const [at, piece] of rows[i].entries()) on.emit(`(v128.store offset=${16 * at} ${address} ${piece})`);
    on.emit(`(i32.store offset=${16 * pieces} ${address} ${origins[i]})`);
  };
  const fetch = (address: string, i: number): void => {
    rows[i] = range(pieces).map((at) => on.keep(`(v128.load offset=${16 * at} ${address})`));
    origins[i] = on.local("i32", `(i32.load offset=${16 * pieces} ${address})`);
  };
  // The top 32 bits of a magnitude order as it does. The lowest few of those make way for the row's number.
  const keyOf = (i: number, k: number): string => {
    const word = ((k % on.width) + 1) * (on.laneBytes / 4) - 1;
    const bits = `(i32x4.extract_lane ${word} ${rows[i][Math.floor(k / on.width)]})`;
    return on.local("i32", `(i32.or (i32.and ${bits} ${int(0x7fffffff - indexMask)}) ${int(i)})`);
  };
  const largest = (keys: string[]): string => {
    if (keys.length === 1) return keys[0];
    const [x, y] = [largest(keys.slice(0, keys.length >> 1)), largest(keys.slice(keys.length >> 1))];
    return on.local("i32", `(select ${x} ${y} (i32.gt_u ${x} ${y}))`);
  };

  const pivots = range(n).map((k) => {
    if (k < n - 1) {
      const inPlay = range(n).slice(k);
      const best = largest(inPlay.map((i) => keyOf(i, k)));
      const slot = on.local("i32", `(i32.mul (i32.and ${best} ${int(indexMask)}) ${int(slotBytes)})`);
      for (const i of inPlay) put(int(i * slotBytes), i);
      const displaced = { row: rows[k], origin: origins[k] };
      fetch(slot, k);
      const chosen = { row: rows[k], origin: origins[k] };
      [rows[k], origins[k]] = [displaced.row, displaced.origin];
      put(slot, k);
      [rows[k], origins[k]] = [chosen.row, chosen.origin];
      for (const i of inPlay.slice(1)) fetch(int(i * slotBytes), i);
    }
    const pivot = entryOf(on, rows[k], k);
    const reciprocal = on.keep(on.div(one, pivot));
    rows[k] = withEntry(on, rows[k], k, one).map((piece) => on.keep(on.mul(piece, reciprocal)));
    for (const i of range(n).filter((other) => other !== k)) {
      const factor = entryOf(on, rows[i], k);
      rows[i] = withEntry(on, rows[i], k, zero).map((piece, at) => on.keep(on.sub(piece, on.mul(factor, rows[k][at]))));
    }
    return pivot;
  });

  on.require(on.finite([...pivots, ...rows.flat()]));
  for (const k of range(n)) {
    const column = on.local("i32", `(i32.add ${get("out")} ${origins[k]})`);
    for (const [i, row] of rows.entries()) {
      const address = `offset=${i * n * on.laneBytes} ${column}`;
      on.emit(laneAccess(`v128.store${on.laneBytes * 8}_lane`, address, k % on.width, row[Math.floor(k / on.width)]));
    }
  }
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
    const reciprocal = on.keep(on.div(one, entryOf(on, rows[k], k)));
    const above = rows[k];
    rows[k] = withEntry(on, above, k, one);
    for (const i of range(n).slice(k + 1)) {
      const factor = on.keep(on.mul(entryOf(on, above, i), reciprocal));
      // Between columns k and i lies the lower triangle of what remains, which nothing reads.
      rows[i] = withEntry(on, rows[i], k, zero).map((piece, at) =>
        at <= pieceOf(k) || at >= pieceOf(i) ? on.keep(on.sub(piece, on.mul(factor, rows[k][at]))) : piece,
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
      return on.keep(on.mul(cut ? `(v128.and ${piece} ${laneMask(on, (lane) => lane <= k % on.width)})` : piece, root));
    });
  });

  // Σ |A[i][j] − A[j][i]| / √(D[i]·D[j]), over the blocks on and above the diagonal.
  const gaps = pieces.flatMap((across, at) =>
    loadColumns(on, "a", n, across, pieces.slice(0, at + 1)).map((mirrored, i) => {
      const gap = on.abs(on.sub(original[i][at], mirrored));
      const cut = across.count < on.width ? `(v128.and ${gap} ${laneMask(on, (lane) => lane < across.count)})` : gap;
      return on.mul(on.mul(cut, roots[at]), entryOf(on, roots, i));
    }),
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
      on.less(sumLanes(on, sum(on, gaps)), on.constant(ASYMMETRY_LIMIT[on.precision])),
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
