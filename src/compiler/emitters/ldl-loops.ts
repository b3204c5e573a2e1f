/**
 * Positive-definite matrices that are too large to write out: elimination without row swaps, in loops over the rows
 * of the work area. Its upper triangle ends as U = D·Lᵀ, and any right-hand sides lie after it.
 */
import type { Machine } from "../machine.js";
import { range } from "../ranges.js";
import { at, type Condition, type Operand, type Place, type Value, type Whole } from "../tree.js";
import { finite, piecesOf, sum } from "../vectors.js";
import { isPositiveDefinite } from "./ldl.js";

/** A matrix in the work area, whose rows are padded to whole values. */
class Rows {
  readonly stride: number;

  constructor(
    private readonly on: Machine,
    readonly start: number,
    readonly cols: number,
  ) {
    this.stride = piecesOf(on, cols).length * on.width;
  }

  place(i: Whole, j: Whole): Place {
    return at("work", this.start, [i, this.stride], [j, 1]);
  }

  entry(i: Whole, j: Whole): Value {
    return this.on.keep(this.on.broadcast(this.place(i, j)));
  }

  /** The pieces of a row, from the one that holds column `from`. */
  load(i: Whole, from = 0): Value[] {
    const pieces = piecesOf(this.on, this.cols).filter(({ start, count }) => start + count > from);
    return pieces.map(({ start }) => this.on.load(this.place(i, start), this.on.width));
  }

  /** Replaces the row's last pieces. */
  store(i: Whole, values: Value[]): void {
    const { width } = this.on;
    for (const [j, value] of values.entries())
      this.on.store(this.place(i, this.stride - (values.length - j) * width), width, value);
  }

  copy(operand: Operand, n: number): this {
    const { on, cols } = this;
    on.loop(0, n, (i) =>
      this.store(
        i,
        piecesOf(on, cols).map(({ start, count }) => on.load(at(operand, start, [i, cols]), count)),
      ),
    );
    return this;
  }

  /** Takes weight(i) × `row` from each of the rows `first` to `end`, from column `from` on. */
  subtract(first: number, end: number, weight: (i: Whole) => Value, row: Value[], from = 0): void {
    const { on } = this;
    on.loop(first, end, (i) => {
      const factor = on.keep(weight(i));
      this.store(
        i,
        this.load(i, from).map((piece, j) => on.sub(piece, on.mul(factor, row[j]))),
      );
    });
  }
}

interface Factors {
  upper: Rows;
  reciprocals: Value[];
  isSound: Condition;
}

function factorise(on: Machine, n: number): Factors {
  const upper = new Rows(on, 0, n).copy("a", n);
  const asymmetry = on.variable(on.constant(0));
  const reciprocals = range(n).map((k) => {
    const reciprocal = on.parkedVariable(on.div(on.constant(1), upper.entry(k, k)));
    upper.subtract(k + 1, n, (i) => on.mul(upper.entry(k, i), reciprocal), upper.load(k, k + 1).map(on.keep), k + 1);
    // The diagonal now holds 1/D, where a loop can reach it.
    on.store(upper.place(k, k), 1, reciprocal);
    on.loop(0, k, (j) => {
      const gap = on.keep(on.sub(on.broadcast(at("a", k, [j, n])), on.broadcast(at("a", k * n, [j, 1]))));
      on.assign(asymmetry, on.add(asymmetry, on.mul(on.mul(on.mul(gap, upper.entry(j, j)), gap), reciprocal)));
    });
    return reciprocal;
  });
  return { upper, reciprocals, isSound: isPositiveDefinite(on, reciprocals, [asymmetry]) };
}

export function choleskyInLoops(on: Machine, n: number): void {
  const { upper, reciprocals, isSound } = factorise(on, n);
  on.require(isSound);
  for (const k of range(n)) {
    const scale = on.keep(on.sqrt(reciprocals[k]));
    on.loop(0, k, (i) => on.store(at("out", k, [i, n]), 1, on.constant(0)));
    on.store(at("out", k * n + k), 1, on.div(on.constant(1), scale));
    on.loop(k + 1, n, (i) => on.store(at("out", k, [i, n]), 1, on.mul(upper.entry(k, i), scale)));
  }
}

/** Turns the right-hand sides into the solutions, or leaves the matrix to the next attempt. */
function substitute(on: Machine, n: number, { upper, reciprocals, isSound }: Factors, sides: Rows): void {
  const scaled = (k: number): Value[] => sides.load(k).map((piece) => on.keep(on.mul(piece, reciprocals[k])));
  for (const k of range(n - 1)) sides.subtract(k + 1, n, (i) => upper.entry(k, i), scaled(k));
  const total = on.variable(on.constant(0));
  for (const k of range(n).reverse()) {
    const row = scaled(k);
    sides.store(k, row);
    on.assign(total, on.add(total, sum(on, row)));
    sides.subtract(0, k, (i) => upper.entry(i, k), row);
  }
  on.require(on.all([isSound, finite(on, [total])]));
}

export function solveSpdInLoops(on: Machine, n: number, cols: number): void {
  const factors = factorise(on, n);
  const sides = new Rows(on, n * factors.upper.stride, cols).copy("b", n);
  substitute(on, n, factors, sides);
  on.loop(0, n, (i) => {
    const row = sides.load(i);
    for (const [j, { start, count }] of piecesOf(on, cols).entries())
      on.store(at("out", start, [i, cols]), count, row[j]);
  });
}

export function invertSpdInLoops(on: Machine, n: number): void {
  const factors = factorise(on, n);
  const sides = new Rows(on, n * factors.upper.stride, n);
  on.loop(0, n, (i) => {
    sides.store(
      i,
      piecesOf(on, n).map(() => on.constant(0)),
    );
    on.store(sides.place(i, i), 1, on.constant(1));
  });
  substitute(on, n, factors, sides);
  // The mean of the triangles is symmetric to the last bit. So is either one mirrored, but that loses digits in A⁻¹·b.
  const half = (x: Value): Value => on.mul(on.constant(0.5), x);
  for (const j of range(n)) {
    on.loop(j, n, (i) => {
      const entry = on.keep(on.add(half(sides.entry(i, j)), half(sides.entry(j, i))));
      on.store(at("out", j, [i, n]), 1, entry);
      on.store(at("out", j * n, [i, 1]), 1, entry);
    });
  }
}
