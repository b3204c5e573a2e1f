/** The 4×4 inverse as adj(A) / det(A), where a guard shows that to be accurate. Any other matrix goes on to pivoting. */
import type { Machine } from "../machine.js";
import { range } from "../ranges.js";
import { at, type Local, type Value } from "../tree.js";
import { flipLanes, piecesOf, sumLanes, transposeBlock } from "../vectors.js";
import { growthGuard, hadamardGuard } from "./cofactor-guards.js";

/** `negative` where `value` holds the opposite: signs are tracked here, so that no instruction is spent on them. */
interface Signed {
  value: Value;
  negative: boolean;
}

function signedSum(on: Machine, terms: Signed[]): Signed {
  const [lead, ...rest] = [...terms].sort((x, y) => Number(x.negative) - Number(y.negative));
  const value = rest.reduce(
    (total, term) => on[term.negative === lead.negative ? "add" : "sub"](total, term.value),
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
  const cofactors = (u: Local[], parts: Signed[][], opposite: boolean): Signed[] =>
    u.map((_, i) => {
      const terms = parts.map(({ [i]: minor }, part) => ({
        value: on.mul(flip(u, part + 1)[i], minor.value),
        negative: minor.negative !== opposite,
      }));
      return signedSum(on, terms);
    });
  // Loading a row again is cheaper than holding it.
  const loadRow = (row: number): Local[] =>
    pieces.map(({ start, count }) => on.keep(on.load(at("a", 4 * row + start), count)));

  // The columns of adj(A). Each pair of rows gives the minors for the other pair's columns.
  const columns: Signed[][] = [];
  const guard = on.target.kind === "javascript" ? hadamardGuard(on, range(4).map(loadRow)) : growthGuard(on);
  let [determinant, reciprocal] = [on.constant(0), on.constant(0)];
  for (const first of [0, 2]) {
    const [v, w] = [loadRow(2 - first), loadRow(3 - first)];
    guard.seeRows?.([...v, ...w]);
    const parts = [minors(v, w, 2, 3), minors(v, w, 3, 1), minors(v, w, 1, 2)];
    for (const row of [first + 1, first]) {
      // A guard that does not look at the cofactors lets each wait until it is stored.
      const held = (entries: Signed[], hold: (value: Value) => Value): Signed[] =>
        guard.seeCofactors ? entries.map((entry) => ({ ...entry, value: hold(entry.value) })) : entries;
      const column = held(cofactors(loadRow(row), parts, row === first), on.keep);
      columns.push(held(column, on.park));
      guard.seeCofactors?.(column.map(({ value }) => value));
      if (row === 1) {
        const terms = loadRow(0).map((entry, i) => ({ ...column[i], value: on.mul(entry, column[i].value) }));
        const { value, negative } = signedSum(on, terms);
        determinant = sumLanes(on, value);
        reciprocal = on.park(on.div(on.constant(negative ? -1 : 1), determinant));
      }
    }
  }
  reciprocal = on.keep(reciprocal);
  on.require(guard.passes(determinant, reciprocal));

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
