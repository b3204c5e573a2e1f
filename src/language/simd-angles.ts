/** The circular functions and their inverses in SIMD lanes. */
import {
  economised,
  factorial,
  hasMinus,
  isBetween,
  type Lanes,
  partsOf,
  polynomial,
  type Simd,
  signOf,
} from "./simd.js";

const HALF_PI = [Math.PI / 2, 6.123233995736766e-17, -1.4973849048591698e-33];

/** x = k·π/2 + r, with |r| ≤ π/4. The last two bits of k say which of sin r and cos r each result is, and its sign. */
function sineAndCosine(on: Simd, x: Lanes): [sine: Lanes, cosine: Lanes] {
  const { add, sub, mul, format } = on;
  const size = on.abs(x);
  // Beyond this, four parts of π/2 are too few for an x next to a multiple of it.
  on.require(on.not(on.less(format.bits === 64 ? 2 ** 20 : 2 ** 10, size)));
  // Adding this rounds to a whole number, and leaves that in the lowest bits.
  const whole = 2 ** (format.digits - 1);
  const counted = add(mul(size, 2 / Math.PI), whole);
  const k = sub(counted, whole);
  const r = partsOf(HALF_PI, Math.ceil(format.digits / 2), 4).reduce((rest, part) => sub(rest, mul(k, part)), size);

  const square = mul(r, r);
  const series = (first: number): Lanes => {
    const term = (power: number): number => (-1) ** (power + 1) / factorial(2 * power + first);
    return polynomial(on, square, economised(term, 0, 0.62, 2 ** -format.digits / 2));
  };
  const [sine, cosine] = [add(r, mul(mul(r, square), series(3))), add(1, mul(square, series(2)))];
  const half = mul(k, 0.5);
  const isOdd = on.less(on.floor(half), half);
  const secondBit = (of: Lanes): Lanes => on.shiftLeft(on.shiftRight(of, 1), format.bits - 1);
  return [
    on.xor(on.select(isOdd, cosine, sine), on.xor(secondBit(counted), signOf(on, x))),
    on.xor(on.select(isOdd, sine, cosine), secondBit(add(counted, 1))),
  ];
}

export const sin = (on: Simd, x: Lanes): Lanes => sineAndCosine(on, x)[0];
export const cos = (on: Simd, x: Lanes): Lanes => sineAndCosine(on, x)[1];
export const tan = (on: Simd, x: Lanes): Lanes => on.div(...sineAndCosine(on, x));

/** The angle is a multiple of π/4, plus or minus one of at most π/8, whose tangent takes one division. */
export function atan2(on: Simd, y: Lanes, x: Lanes): Lanes {
  const { add, sub, mul, select, format } = on;
  const [across, up] = [on.abs(x), on.abs(y)];
  const isSteep = on.less(across, up);
  const [small, large] = [select(isSteep, across, up), select(isSteep, up, across)];
  const isExtreme = on.either(on.less(2 ** (format.bias - 1), large), isBetween(on, 0, large, 2 ** (3 - format.bias)));
  on.require(on.not(isExtreme));

  const isWide = on.less(mul(large, Math.SQRT2 - 1), small);
  const below = select(on.equal(large, 0), 1, add(large, select(isWide, small, 0)));
  const tangent = on.div(sub(small, select(isWide, large, 0)), below);
  const square = mul(tangent, tangent);
  const series = economised((power) => (-1) ** (power + 1) / (2 * power + 3), 0, 0.172, 2 ** -format.digits);
  let angle = add(tangent, mul(mul(tangent, square), polynomial(on, square, series)));
  let eighths = select(isWide, 1, 0);
  for (const [isMirrored, about] of [[isSteep, 2] as const, [hasMinus(on, x), 4] as const]) {
    angle = select(isMirrored, sub(0, angle), angle);
    eighths = select(isMirrored, sub(about, eighths), eighths);
  }
  const [high, low] = partsOf(HALF_PI, format.digits - 3, 2).map((part) => mul(eighths, part / 2));
  return on.xor(add(high, add(angle, low)), signOf(on, y));
}

/** √(1 − x²), without the cancellation near ±1. */
const otherSide = ({ add, sub, mul, sqrt }: Simd, x: Lanes): Lanes => sqrt(mul(sub(1, x), add(1, x)));

export const atan = (on: Simd, x: Lanes): Lanes => atan2(on, x, on.abs(1));
export const asin = (on: Simd, x: Lanes): Lanes => atan2(on, x, otherSide(on, x));
export const acos = (on: Simd, x: Lanes): Lanes => atan2(on, otherSide(on, x), x);
