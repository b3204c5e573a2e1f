/**
 * The 4×4 inverse as adj(A) / det(A). Its rounding error is at most about 0.4·ε·κ·G, where G = ‖A‖³ / ‖adj A‖ and κ
 * are in Frobenius norms, so the limit on G keeps it within 8·n·ε·κ. G is near 7 for a typical matrix and large when
 * several singular values are small; such a matrix goes on to pivoting, as does one of extreme scale.
 */
import {
  flipLanes,
  type Machine,
  piecesOf,
  type Row,
  range,
  sum,
  sumLanes,
  transposeBlock,
  type Value,
} from "./machine.js";

const GROWTH_LIMIT = 48;

/**
 * Below this limit on 1/det², ‖A‖⁶ does not underflow and adj(A) / det(A) is finite. It chooses a path, and refuses
 * nothing. Overflow needs no limit of its own: an infinite ‖A‖⁶ fails the test on G.
 */
const MAX_RECIPROCAL_SQUARED = { f64: 1e300, f32: 1e36 };

/** `negative` where `value` holds the opposite: signs are tracked here, so that no instruction is spent on them. */
interface Signed {
  value: Value;
  negative: boolean;
}

function signedSum(on: Machine, terms: Signed[]): Signed {
  const [lead, ...rest] = terms.toSorted((x, y) => Number(x.negative) - Number(y.negative));
  const value = rest.reduce(
    (total, term) => on[term.negative === lead.negative ? "add" : "sub"](total, term.value),
    lead.value,
  );
  return { value: on.keep(value), negative: lead.negative };
}

export function invertByCofactors(on: Machine): void {
  const pieces = piecesOf(on, 4);
  const known = new Map<string, Value>();
  const once = (key: string, make: () => Value): Value => {
    if (!known.has(key)) known.set(key, on.keep(make()));
    return known.get(key) ?? make();
  };
  const times = (x: Value, y: Value): Value => once([x, y].sort().join("*"), () => on.mul(x, y));

  /** Entry i takes the value of entry i XOR `mask`. */
  const flip = (row: Row, mask: number): Row =>
    row.map((_, index) => {
      const source = row[index ^ Math.floor(mask / on.width)];
      return once(`${source}^${mask % on.width}`, () => flipLanes(on, source, mask % on.width));
    });

  /** Entry i is the 2×2 minor of rows v and w in columns i^x and i^y. */
  const minors = (v: Row, w: Row, x: number, y: number): Signed[] =>
    v.map((_, i) => {
      const first = times(flip(v, x)[i], flip(w, y)[i]);
      const second = times(flip(v, y)[i], flip(w, x)[i]);
      const negative = known.has(`${second}-${first}`);
      const [from, less] = negative ? [second, first] : [first, second];
      return { value: once(`${from}-${less}`, () => on.sub(from, less)), negative };
    });

  // (i, i^1, i^2, i^3) is an even permutation for every i, so all four cofactors have one formula and one sign.
  const cofactors = (u: Row, parts: Signed[][], opposite: boolean): Signed[] =>
    u.map((_, i) => {
      const terms = parts.map(({ [i]: minor }, at) => ({
        value: on.mul(flip(u, at + 1)[i], minor.value),
        negative: minor.negative !== opposite,
      }));
      return signedSum(on, terms);
    });
  const sumOfSquares = (values: Value[]): Value => {
    const squares = values.map((value) => on.mul(value, value));
    return on.park(sum(on, squares));
  };
  // Loading a row again is cheaper than holding it.
  const loadRow = (row: number): Row =>
    pieces.map(({ start, count }) => on.keep(on.load({ operand: "a", offset: 4 * row + start }, count)));

  // The columns of adj(A). Each pair of rows gives the minors for the other pair's columns.
  const columns: Signed[][] = [];
  const squares: Value[] = [];
  const adjugateSquares: Value[] = [];
  let reciprocal = "";
  for (const first of [0, 2]) {
    const [v, w] = [loadRow(2 - first), loadRow(3 - first)];
    squares.push(sumOfSquares([...v, ...w]));
    const parts = [minors(v, w, 2, 3), minors(v, w, 3, 1), minors(v, w, 1, 2)];
    for (const row of [first + 1, first]) {
      const column = cofactors(loadRow(row), parts, row === first);
      columns.push(column.map((entry) => ({ ...entry, value: on.park(entry.value) })));
      adjugateSquares.push(sumOfSquares(column.map(({ value }) => value)));
      if (row === 1) {
        const terms = loadRow(0).map((entry, i) => ({ ...column[i], value: on.mul(entry, column[i].value) }));
        const { value, negative } = signedSum(on, terms);
        reciprocal = on.park(on.div(on.constant(negative ? -1 : 1), sumLanes(on, value)));
      }
    }
  }
  reciprocal = on.keep(reciprocal);
  const normSquared = sumLanes(on, sum(on, squares));
  const adjugateSquared = sumLanes(on, sum(on, adjugateSquares));

  on.require(
    on.all([
      on.less(
        on.mul(on.mul(normSquared, normSquared), normSquared),
        on.mul(adjugateSquared, on.constant(GROWTH_LIMIT ** 2)),
      ),
      on.less(on.mul(reciprocal, reciprocal), on.byPrecision(MAX_RECIPROCAL_SQUARED)),
    ]),
  );

  for (const [index, down] of pieces.entries()) {
    for (const across of pieces) {
      const entries = range(across.count).map((at) => columns[across.start + at][index]);
      const block = entries.map(({ value, negative }) =>
        on.mul(value, negative ? once("-", () => on.neg(reciprocal)) : reciprocal),
      );
      for (const [row, value] of transposeBlock(on, block).entries()) {
        on.store({ operand: "out", offset: 4 * (down.start + row) + across.start }, across.count, value);
      }
    }
  }
}
