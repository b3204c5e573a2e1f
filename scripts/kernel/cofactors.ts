/**
 * The 4×4 inverse as adj(A) / det(A). Its rounding error is at most about 0.4·ε·κ·G, where G = ‖A‖³ / ‖adj A‖ in
 * Frobenius norms. G is near 7 for a typical matrix and large when several singular values are small, so a
 * matrix with G over the limit goes on to pivoting, as does one whose scale could overflow or underflow here.
 */
import { flipLanes, type Machine, piecesOf, range, sum, sumLanes, transposeBlock, type Value } from "./machine.js";

const GROWTH_LIMIT = 32;

/** Within these, ‖A‖⁶ is a normal number and adj(A) / det(A) is finite. They choose a path; they refuse nothing. */
const SAFE_RANGE = {
  f64: { minDeterminant: 1e-180, maxNormSquared: 1e60 },
  f32: { minDeterminant: 1e-24, maxNormSquared: 1e8 },
};

/** Four entries, in as many values as that takes. */
type Row = Value[];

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

  /** Entry i is the 2×2 minor of rows v and w in columns i^x and i^y; `negative` where it was made the other way round. */
  const minors = (v: Row, w: Row, x: number, y: number): { value: Value; negative: boolean }[] =>
    v.map((_, i) => {
      const first = times(flip(v, x)[i], flip(w, y)[i]);
      const second = times(flip(v, y)[i], flip(w, x)[i]);
      const negative = known.has(`${second}-${first}`);
      const [from, less] = negative ? [second, first] : [first, second];
      return { value: once(`${from}-${less}`, () => on.sub(from, less)), negative };
    });

  // (i, i^1, i^2, i^3) is an even permutation for every i, so all four cofactors have one formula and one sign.
  const cofactors = (u: Row, v: Row, w: Row): Row => {
    const parts = [minors(v, w, 2, 3), minors(v, w, 3, 1), minors(v, w, 1, 2)];
    return u.map((_, i) => {
      const terms = parts.map((part, at) => ({ ...part[i], value: on.mul(flip(u, at + 1)[i], part[i].value) }));
      const [lead, ...rest] = terms.sort((x, y) => Number(x.negative) - Number(y.negative));
      const start = lead.negative ? on.neg(lead.value) : lead.value;
      return on.keep(rest.reduce((total, term) => on[term.negative ? "sub" : "add"](total, term.value), start));
    });
  };
  const dot = (xs: Value[], ys: Value[]): Value =>
    sumLanes(
      on,
      sum(
        on,
        xs.map((x, i) => on.mul(x, ys[i])),
      ),
    );

  const rows = range(4).map((row) =>
    pieces.map(({ start, count }) => on.keep(on.load({ operand: "a", offset: 4 * row + start }, count))),
  );
  const [r0, r1, r2, r3] = rows;
  const normSquared = dot(rows.flat(), rows.flat());
  // These are the columns of adj(A), with signs + − + −.
  const columns = [cofactors(r1, r2, r3), cofactors(r0, r2, r3), cofactors(r3, r0, r1), cofactors(r2, r0, r1)];
  const determinant = dot(r0, columns[0]);
  const reciprocal = on.keep(on.div(on.constant(1), determinant));
  const adjugateSquared = dot(columns.flat(), columns.flat());

  const { minDeterminant, maxNormSquared } = SAFE_RANGE[on.precision];
  on.require(
    on.all([
      on.less(
        on.mul(on.mul(normSquared, normSquared), normSquared),
        on.mul(adjugateSquared, on.constant(GROWTH_LIMIT ** 2)),
      ),
      on.less(on.constant(minDeterminant), on.abs(determinant)),
      on.less(normSquared, on.constant(maxNormSquared)),
    ]),
  );

  const signed = [reciprocal, on.keep(on.neg(reciprocal))];
  for (const [index, down] of pieces.entries()) {
    for (const across of pieces) {
      const block = range(across.count).map((at) =>
        on.mul(columns[across.start + at][index], signed[(across.start + at) % 2]),
      );
      for (const [row, value] of transposeBlock(on, block).entries()) {
        on.store({ operand: "out", offset: 4 * (down.start + row) + across.start }, across.count, value);
      }
    }
  }
}
