/** Exponentials, logarithms, powers and remainders in SIMD lanes. */
import {
  economised,
  exactProduct,
  factorial,
  hasMinus,
  isBetween,
  type Lanes,
  partsOf,
  polynomial,
  type Simd,
  signOf,
} from "./simd.js";

const INFINITY = Number.POSITIVE_INFINITY;

/** The first part times any exponent is exact. */
const logOfTwo = ({ format }: Simd): number[] => partsOf([Math.LN2, 2.3190468138462996e-17], format.digits - 11, 2);

/** Of x + `low`, as 2ᵏ·eʳ. */
export function exp(on: Simd, x: Lanes, low: Lanes | number = 0): Lanes {
  const { add, sub, mul, select, format } = on;
  // Beyond this every result is 0 or infinite.
  const most = (format.bias + format.digits + 2) * Math.LN2;
  const clamped = select(on.less(x, -most), -most, select(on.less(most, x), most, x));
  const k = on.floor(add(mul(clamped, Math.LOG2E), 0.5));
  const [first, second] = logOfTwo(on);
  const r = sub(sub(clamped, mul(k, first)), sub(mul(k, second), low));
  const series = economised((power) => 1 / factorial(power + 2), -0.35, 0.35, 2 ** -format.digits);
  const near = add(1, add(r, mul(mul(r, r), polynomial(on, r, series))));
  // In two factors, since 2ᵏ alone may be out of range where the result is not.
  const twoTo = (n: Lanes): Lanes => on.shiftLeft(add(n, 2 ** (format.digits - 1) + format.bias), format.digits - 1);
  const half = on.floor(mul(k, 0.5));
  return mul(mul(near, twoTo(half)), twoTo(sub(k, half)));
}

/**
 * For a positive, finite x = 2ᵉ·(1 + f), with 1 + f between √½ and √2. With s = f/(2 + f), log(1 + f) is s·(2 + tail),
 * in which `tail` is right to within `error`.
 */
function logarithmParts(on: Simd, x: Lanes, error: number): Record<"e" | "f" | "s" | "tail", Lanes> {
  const { add, sub, mul, select, format } = on;
  const isSubnormal = on.less(x, 2 ** (1 - format.bias));
  const normal = select(isSubnormal, mul(x, 2 ** format.digits), x);
  // Infinity's bits are those of the exponent.
  const mantissa = on.or(on.andNot(normal, INFINITY), 1);
  const whole = 2 ** (format.digits - 1);
  const exponent = sub(on.or(on.shiftRight(normal, format.digits - 1), whole), whole + format.bias);
  const isHigh = on.less(Math.SQRT2, mantissa);
  const e = add(exponent, sub(select(isHigh, 1, 0), select(isSubnormal, format.digits, 0)));
  const f = sub(select(isHigh, mul(mantissa, 0.5), mantissa), 1);
  const s = on.div(f, add(2, f));
  const square = mul(s, s);
  const series = economised((power) => 2 / (2 * power + 3), 0, 0.03, error / 0.03);
  return { e, f, s, tail: mul(square, polynomial(on, square, series)) };
}

export function log(on: Simd, x: Lanes): Lanes {
  const { add, sub, mul, select } = on;
  const { e, f, s, tail } = logarithmParts(on, x, 2 ** -on.format.digits / 2);
  const [high, low] = logOfTwo(on).map((part) => mul(e, part));
  // 2s = f − s·f, and f is exact.
  const ordinary = add(high, sub(f, sub(mul(s, sub(f, tail)), low)));
  const special = select(on.equal(x, 0), -INFINITY, select(on.less(x, 0), Number.NaN, x));
  return select(isBetween(on, 0, x, INFINITY), ordinary, special);
}

/** A step of Newton's method mends the digits that a large logarithm loses. */
export function cbrt(on: Simd, x: Lanes): Lanes {
  const { sub, mul } = on;
  const size = on.abs(x);
  const rough = exp(on, mul(log(on, size), 1 / 3));
  const root = sub(rough, mul(sub(rough, on.div(size, mul(rough, rough))), 1 / 3));
  return on.select(isBetween(on, 0, size, INFINITY), on.xor(root, signOf(on, x)), x);
}

/** (e²ˣ − 1) ÷ (e²ˣ + 1). Near 0 the first is a series of its own, since the subtraction would cancel its digits. */
export function tanh(on: Simd, x: Lanes): Lanes {
  const { add, mul, select, less } = on;
  // Beyond this every result is 1.
  const twice = mul(2, select(less(20, on.abs(x)), 20, on.abs(x)));
  const series = economised((power) => 1 / factorial(power + 2), 0, 1.1, 2 ** -on.format.digits / 4);
  const near = add(twice, mul(mul(twice, twice), polynomial(on, twice, series)));
  const above = select(less(twice, 1.1), near, on.sub(exp(on, twice), 1));
  return on.xor(on.div(above, add(above, 2)), signOf(on, x));
}

export function hypot(on: Simd, x: Lanes, y: Lanes): Lanes {
  const { select, equal } = on;
  const [a, b] = [on.abs(x), on.abs(y)];
  const [small, large] = [select(on.less(a, b), a, b), select(on.less(a, b), b, a)];
  const ratio = select(equal(small, 0), 0, on.div(small, large));
  const ordinary = on.mul(large, on.sqrt(on.add(1, on.mul(ratio, ratio))));
  // An infinity counts even beside a NaN.
  return select(on.either(equal(a, INFINITY), equal(b, INFINITY)), INFINITY, ordinary);
}

/** The exponent multiplies the logarithm's error, and the digits that it is given here suffice up to this one. */
const MOST_EXPONENT = 64;

export function pow(on: Simd, x: Lanes, y: Lanes): Lanes {
  const { add, sub, mul, select } = on;
  const size = on.abs(x);
  const isZero = on.equal(x, 0);
  const isOrdinary = on.both(isBetween(on, 0, size, INFINITY), on.less(on.abs(y), MOST_EXPONENT));
  on.require(on.either(isOrdinary, on.both(isZero, on.less(0, y))));

  const { e, f, s, tail } = logarithmParts(on, size, 2 ** -on.format.digits / MOST_EXPONENT);
  const [first, second] = logOfTwo(on).map((part) => mul(e, part));
  const twice = add(s, s);
  const lostInS = mul(
    exactProduct(on, s, f).reduce((rest, part) => sub(rest, part), sub(f, twice)),
    sub(1, s),
  );
  const rough = add(first, twice);
  const rest = add(mul(s, tail), add(add(lostInS, second), sub(twice, sub(rough, first))));
  const logarithm = add(rough, rest);
  const [high, low] = exactProduct(on, y, logarithm);
  const power = select(isZero, 0, exp(on, high, add(low, mul(y, sub(rest, sub(logarithm, rough))))));

  const isWhole = (value: Lanes): Lanes => on.equal(on.floor(value), value);
  const isOdd = on.both(isWhole(y), on.not(isWhole(mul(y, 0.5))));
  const signed = select(on.both(isOdd, hasMinus(on, x)), mul(power, -1), power);
  return select(on.both(on.not(isWhole(y)), on.less(x, 0)), Number.NaN, signed);
}

/** x % y, which is exact. */
export function remainder(on: Simd, x: Lanes, y: Lanes): Lanes {
  const { digits, bias } = on.format;
  const [size, step] = [on.abs(x), on.abs(y)];
  const count = on.floor(on.div(size, step));
  on.require(
    on.both(on.not(on.less(2 ** (digits - 3), count)), isBetween(on, 2 ** (-bias / 2), step, 2 ** (bias / 2))),
  );
  const rest = exactProduct(on, count, step).reduce((left, part) => on.sub(left, part), size);
  // The quotient may have been rounded up to a whole number.
  return on.xor(on.add(rest, on.select(on.less(rest, 0), step, 0)), signOf(on, x));
}
