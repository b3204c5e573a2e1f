/** The 4×4 inverse as adj(A) / det(A), where a guard shows that to be accurate. Any other matrix goes on to pivoting. */
import type { Machine } from "../machine.js";
import { range } from "../ranges.js";
import { at, type Local, type Value } from "../tree.js";
import { flipLanes, piecesOf, sumLanes, transposeBlock } from "../vectors.js";
import { cofactorGuard } from "./cofactor-guard.js";

/** `negative` where `value` holds the opposite: signs are tracked here, so that no instruction is spent on them. */
interface Signed {
  value: Value;
  negative: boolean;
}

function signedSum(on: Machine, terms: Signed[], fuses = false): Signed {
  const [add, sub] = fuses ? [on.fusedAdd, on.fusedSub] : [on.add, on.sub];
  const [lead, ...rest] = [...terms].sort((x, y) => Number(x.negative) - Number(y.negative));
  const value = rest.reduce(
    (total, term) => (term.negative === lead.negative ? add : sub)(total, term.value),
    lead.value,
  );
  return { value, negative: lead.negative };
}

export function invertByCofactors(on: Machine): void {
  const pieces = piecesOf(on, 4);
  const known = new Map<string, Local>();
  const once = (key: string, make: () => Value): Local => {
    const value = known.get(key) ?? on.keep(make());
    known.set(key, value);
    return value;
  };
  const times = (x: Local, y: Local): Local => once([x.id, y.id].sort().join("*"), () => on.mul(x, y));

  /** Entry i takes the value of entry i XOR `mask`. */
  const flip = (row: Local[], mask: number): Local[] =>
    row.map((_, index) => {
      const source = row[index ^ Math.floor(mask / on.width)];
      return once(`${source.id}^${mask % on.width}`, () => flipLanes(on, source, mask % on.width));
    });

  /** Entry i is the 2×2 minor of rows v and w in columns i^x and i^y. */
  const minors = (v: Local[], w: Local[], x: number, y: number): Signed[] =>
    v.map((_, i) => {
      const first = times(flip(v, x)[i], flip(w, y)[i]);
      const second = times(flip(v, y)[i], flip(w, x)[i]);
      const negative = known.has(`${second.id}-${first.id}`);
      const [from, less] = negative ? [second, first] : [first, second];
      return { value: once(`${from.id}-${less.id}`, () => on.sub(from, less)), negative };
    });

  // (i, i^1, i^2, i^3) is an even permutation for every i, so all four cofactors have one formula and one sign.
  const cofactors = (u: Local[], parts: Signed[][], opposite: boolean, fuses = true): Signed[] =>
    u.map((_, i) => {
      const terms = parts.map(({ [i]: minor }, part) => ({
        value: on.mul(flip(u, part + 1)[i], minor.value),
        negative: minor.negative !== opposite,
      }));
      return signedSum(on, terms, fuses);
    });
  // Lanes have too few registers to hold the matrix, and load a row each time that they need it.
  const loadRow = (row: number): Local[] =>
    pieces.map(({ start, count }) => {
      const entry = on.load(at("a", 4 * row + start), count);
      return on.target.parks === "for room" ? on.keep(entry) : once(`${row},${start}`, () => entry);
    });
  // Each read in JavaScript has a bounds check, for which V8 would save all results so far.
  if (on.target.checksBounds) range(4).forEach(loadRow);
  const minorsOf = (v: Local[], w: Local[]): Signed[][] => [minors(v, w, 2, 3), minors(v, w, 3, 1), minors(v, w, 1, 2)];
  const held = (entries: Signed[], hold: (value: Value) => Value): Signed[] =>
    entries.map((entry) => ({ ...entry, value: hold(entry.value) }));

  // The columns of adj(A), from the last. Each pair of rows gives the minors for the other pair's columns.
  const passes = cofactorGuard(on, loadRow);
  const upper = minorsOf(loadRow(0), loadRow(1));
  // What leads to the determinant rounds every product, so that it is zero in every language alike.
  const last = held(cofactors(loadRow(2), upper, true, false), on.keep);
  const expansion = signedSum(
    on,
    loadRow(3).map((entry, i) => ({ ...last[i], value: on.mul(entry, last[i].value) })),
  );
  const determinant = sumLanes(on, expansion.value);
  const reciprocal = on.keep(on.div(on.constant(expansion.negative ? -1 : 1), determinant));
  on.require(
    passes(
      last.map(({ value }) => value),
      determinant,
      reciprocal,
    ),
  );

  // JavaScript works out each of the others only as it is stored.
  const putAside = (entries: Signed[]): Signed[] =>
    on.target.parks === "never" ? entries : held(held(entries, on.keep), on.park);
  const [fourth, third] = [putAside(last), putAside(cofactors(loadRow(3), upper, false))];
  const lower = minorsOf(loadRow(2), loadRow(3));
  const second = putAside(cofactors(loadRow(0), lower, true));
  const columns = [putAside(cofactors(loadRow(1), lower, false)), second, third, fourth];

  for (const [index, down] of pieces.entries()) {
    for (const across of pieces) {
      const entries = range(across.count).map((col) => columns[across.start + col][index]);
      const block = entries.map(({ value, negative }) =>
        on.mul(value, negative ? once("-", () => on.neg(reciprocal)) : reciprocal),
      );
      for (const [row, value] of transposeBlock(on, block).entries()) {
        on.store(at("out", 4 * (down.start + row) + across.start), across.count, value);
      }
    }
  }
}
