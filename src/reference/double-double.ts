/**
 * The reference's numbers. Each is the sum of two f64, which gives some 100 bits at a cost that, unlike a fraction's,
 * does not grow along a chain of steps. They must stay within about 1e±290.
 */
import type { Arithmetic, Grid } from "../language/algebra.js";

/** `high` is the nearest f64, and `low` what that leaves over. */
export interface Doubled {
  high: number;
  low: number;
}

export const nearestGrid = ({ rows, cols, values }: Grid<Doubled>): Grid<number> => ({
  rows,
  cols,
  values: values.map(({ high }) => high),
});

/** high + low, for a `low` that is the smaller. */
function renormalised(high: number, low: number): Doubled {
  const sum = high + low;
  // NaN, the infinities and −0 are as f64 gives them.
  if (low === 0 || !Number.isFinite(sum)) return { high, low: 0 };
  return { high: sum, low: low - (sum - high) };
}

/** The leading 26 bits, so that products of halves are exact (Veltkamp). */
function upperHalf(value: number): number {
  const spread = (2 ** 27 + 1) * value;
  return spread - (spread - value);
}

/** With the sum's rounding error by Knuth's method. */
function plus(x: Doubled, high: number, low: number): Doubled {
  const sum = x.high + high;
  const added = sum - x.high;
  return renormalised(sum, x.high - (sum - added) + (high - added) + (x.low + low));
}

/** With the product's rounding error by Dekker's method. */
function mul({ high: x, low: xLow }: Doubled, { high: y, low: yLow }: Doubled): Doubled {
  const product = x * y;
  const x1 = upperHalf(x);
  const y1 = upperHalf(y);
  const error = x1 * y1 - product + x1 * (y - y1) + (x - x1) * y1 + (x - x1) * (y - y1);
  return renormalised(product, error + x * yLow + xLow * y);
}

const of = (value: number): Doubled => ({ high: value, low: 0 });
const sub = (x: Doubled, y: Doubled): Doubled => plus(x, -y.high, -y.low);

/** A quotient and a root are f64's, corrected by one Newton step. */
export const DOUBLE_DOUBLE: Arithmetic<Doubled> = {
  of,
  nearest: ({ high }) => high,
  add: (x, y) => plus(x, y.high, y.low),
  sub,
  mul,
  div(x, y) {
    const rough = x.high / y.high;
    return renormalised(rough, sub(x, mul(y, of(rough))).high / y.high);
  },
  sqrt(x) {
    const rough = of(Math.sqrt(x.high));
    return renormalised(rough.high, sub(x, mul(rough, rough)).high / (2 * rough.high));
  },
};
