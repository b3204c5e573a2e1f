/** What the decompositions share. Nothing branches on the data but a stop, which suits the lanes and the predictor. */
import type { Machine } from "../machine.js";
import { range } from "../ranges.js";
import { at, type Value } from "../tree.js";
import { sum } from "../vectors.js";

/** Added to a length, it keeps a reflection or a rotation of zeros well defined, and is lost in any that matters. */
export const tiny = (on: Machine): Value =>
  on.target.computesIn === "f64" ? on.constant(1e-140) : on.byPrecision({ f64: 1e-140, f32: 1e-15 });

export const dot = (on: Machine, xs: Value[], ys: Value[]): Value =>
  sum(
    on,
    xs.map((x, i) => on.mul(x, ys[i])),
  );

/** Gives the function that negates a value where `of` is negative. */
export function withSignOf(on: Machine, of: Value): (x: Value) => Value {
  if (on.target.hasBitwise) {
    const bit = on.keep(on.apply("xor", of, on.abs(of)));
    return (x) => on.apply("xor", x, bit);
  }
  const sign = on.keep(
    on.sub(on.constant(1), on.mul(on.constant(2), on.apply("number", on.apply("less", of, on.constant(0))))),
  );
  return (x) => on.mul(sign, x);
}

/**
 * These entries of `a`, in a unit in which their squares' squares are safe, and the function that undoes that. A target
 * that computes in f64 has range enough without. A matrix that is zero, not finite or beyond that range is left to the careful loops.
 */
export function scaled(on: Machine, indices: number[]): [entries: Value[], unscale: (x: Value) => Value] {
  const entries = indices.map((index) => on.keep(on.broadcast(at("a", index))));
  const size = on.keep(sum(on, entries.map(on.abs)));
  if (on.target.computesIn === "f64") {
    on.require(on.all([on.less(on.constant(1e-50), size), on.less(size, on.byPrecision({ f64: 1e50, f32: 1e37 }))]));
    return [entries, (x) => x];
  }
  const [least, most] = [on.byPrecision({ f64: 1e-300, f32: 1e-36 }), on.byPrecision({ f64: 1e300, f32: 1e36 })];
  on.require(on.all([on.less(least, size), on.less(size, most)]));
  // Infinity's bits are those of the exponent, so this is a power of two.
  const unit = on.keep(on.apply("and", size, on.constant(Number.POSITIVE_INFINITY)));
  const factor = on.keep(on.div(on.constant(1), unit));
  return [entries.map((x) => on.keep(on.mul(x, factor))), (x) => on.mul(x, unit)];
}

/** Writes each result that is used after the one before. */
export function storeResults(
  on: Machine,
  results: [rows: number, cols: number, entry: (i: number, j: number) => Value][],
): void {
  let start = 0;
  for (const [which, [rows, cols, entry]] of results.entries()) {
    for (const index of range(on.unused.includes(which) ? 0 : rows * cols))
      on.store(at("out", start + index), 1, entry(Math.floor(index / cols), index % cols));
    start += rows * cols;
  }
}
