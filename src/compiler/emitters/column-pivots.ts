/**
 * The inverse of one matrix, a piece of a row at a time, with no branch on its entries: on new data a processor
 * guesses a third of them wrong. It is Gauss–Jordan in place, which pivots each row in turn on its largest entry in
 * a column not yet used. That is partial pivoting on Aᵀ, and moves nothing until the result is written.
 */

import { MAX_DIMENSION } from "../../language/sizes.js";
import type { Machine } from "../machine.js";
import { range } from "../ranges.js";
import { at, type Value, type Variable, type Whole } from "../tree.js";
import { acrossLanes, finite, inPairs, piecesOf, sum, withEntry } from "../vectors.js";

/** An entry competes as its magnitude with its column's number in these lowest bits, so the winner names itself. */
const COLUMN_BITS = MAX_DIMENSION - 1;

export function invertByColumnPivots(on: Machine, n: number): void {
  const pieces = piecesOf(on, n);
  const stride = pieces.length * on.width;
  const unrolled = n <= on.budget.eliminated;
  const picks = on.target.picksLanes && pieces.length === 1;
  const max = (x: Value, y: Value): Value => on.apply("larger", x, y);
  const magnitude = 2n ** BigInt((8 * on.target.vectorBytes) / on.width - 1) - 1n - BigInt(COLUMN_BITS);
  const lowOnes = on.keep(on.bits(range(on.width).map(() => BigInt(COLUMN_BITS))));
  const one = on.constant(1);
  /** For each piece, what turns its entries into competitors, and those of used columns into zero. */
  const open: Variable[] = pieces.map(({ start, count }) =>
    on.variable(on.bits(range(on.width).map((lane) => (lane < count ? magnitude + BigInt(start + lane) : 0n)))),
  );
  // After the rows, the work area holds each step's winner.
  const winners = n * stride;
  const checked = on.variable(on.constant(0));

  /** The first step reads A, and the others the work area. Gives the next pivot row, if it is known to be at hand. */
  function step(k: Whole, given?: Value[]): Value[] | undefined {
    const [source, length] = k === 0 ? (["a", n] as const) : (["work", stride] as const);
    const loadRow = (i: Whole): Value[] =>
      pieces.map(({ start, count }) => on.keep(on.load(at(source, start, [i, length]), k === 0 ? count : on.width)));
    const row = given ?? loadRow(k);
    const keys = row.map((piece, j) => on.keep(on.apply("and", on.apply("or", piece, lowOnes), open[j])));
    const winner = acrossLanes(on, inPairs(keys, max), max);
    const pick = ([whole]: Value[]): Value => on.keep(on.apply("pick", whole, winner));
    const column = picks ? 0 : on.lowBits(winner, COLUMN_BITS);
    const inColumn = (i: Whole): Value =>
      picks ? pick(loadRow(i)) : on.keep(on.broadcast(at(source, 0, [i, length], [column, 1])));
    const pivot = inColumn(k);
    // Dividing by the whole row need not wait for the search.
    const reciprocal = picks ? pick([on.div(one, row[0])]) : on.keep(on.div(one, pivot));
    const chosen = keys.map((key) => on.keep(on.apply("equal", key, winner)));
    const top = row.map((piece, j) => on.keep(on.mul(on.apply("select", chosen[j], one, piece), reciprocal)));
    const storeRow = (i: Whole, values: Value[]): Value[] => {
      for (const [j, value] of values.entries()) on.store(at("work", j * on.width, [i, stride]), on.width, value);
      return values;
    };
    const clear = (i: Whole): Value[] => {
      const factor = inColumn(i);
      return storeRow(
        i,
        loadRow(i).map((piece, j) => on.keep(on.sub(on.apply("andNot", piece, chosen[j]), on.mul(factor, top[j])))),
      );
    };
    on.store(at("work", winners, [k, on.width]), on.width, winner);
    // An infinite pivot leaves zeros behind; any other trouble reaches the result.
    on.assign(checked, on.add(checked, pivot));
    for (const [j, mask] of chosen.entries()) on.assign(open[j], on.apply("andNot", open[j], mask));
    // The next pivot row comes first, since all waits on it. A loop takes in row k too, which is then replaced.
    const cleared = unrolled && typeof k === "number" ? range(n - 1).map((after) => clear((k + 1 + after) % n)) : [];
    if (!unrolled) on.loop(0, n, clear);
    storeRow(k, top);
    return cleared[0];
  }

  let next = step(0);
  on.loop(
    1,
    n,
    (k) => {
      next = step(k, next);
    },
    unrolled,
  );

  on.loop(
    0,
    n,
    (i) => {
      const row = pieces.map(({ start }) => on.load(at("work", start, [i, stride]), on.width));
      on.assign(checked, on.add(checked, sum(on, row)));
    },
    unrolled,
  );
  on.require(finite(on, [checked]));

  // With row k pivoted in column p(k), entry (p(k), l) of the inverse is entry (k, p(l)) of the work area.
  const columnOf = (k: Whole): Whole => on.lowBits(on.load(at("work", winners, [k, on.width]), 1), COLUMN_BITS);
  const columns = range(n).map(columnOf);
  const winnerAt = (k: number): Value => on.load(at("work", winners + k * on.width), on.width);
  const [order] = range(picks ? n : 0).reduce<Value[]>((row, k) => withEntry(on, row, k, winnerAt(k)), [one]);
  on.loop(
    0,
    n,
    (k) => {
      const home = typeof k === "number" ? columns[k] : columnOf(k);
      for (const { start, count } of pieces) {
        const places = columns.slice(start, start + count).map((column) => at("work", 0, [k, stride], [column, 1]));
        const row = on.load(at("work", 0, [k, stride]), on.width);
        on.store(at("out", start, [home, n]), count, picks ? on.apply("pick", row, order) : on.gather(places));
      }
    },
    unrolled,
  );
}
