/** What a function that has no SIMD instruction of its own is made of. Nothing here branches, so each lane goes its own way. */

/** A value in every lane, as whoever implements `Simd` numbers it. */
export interface Lanes {
  id: number;
}

type Operation = (...operands: (Lanes | number)[]) => Lanes;

/** On the bits of each lane. A shift's second operand is a number. */
export type BitOperator = "and" | "or" | "xor" | "andNot" | "shiftLeft" | "shiftRight";

type Arithmetical = "add" | "sub" | "mul" | "div" | "abs" | "sqrt" | "floor";
/** `less` and `equal` give masks, which the others here take. */
type Logical = "less" | "equal" | "both" | "either" | "not" | "select";

export interface Simd extends Record<Arithmetical | Logical | BitOperator, Operation> {
  format: Format;
  /** Leaves to JavaScript each item in whose lane the mask is clear. */
  require(mask: Lanes): void;
}

export const FORMATS = {
  f64: { bits: 64, digits: 53, bias: 1023 },
  f32: { bits: 32, digits: 24, bias: 127 },
};

export type Format = (typeof FORMATS)["f64"];

/**
 * Few coefficients that stand for a power series on [low, high], to within `error`. Each Chebyshev polynomial stays
 * within ±1 there, so subtracting the multiple of one that removes the highest power costs very little.
 */
export function economised(term: (power: number) => number, low: number, high: number, error: number): number[] {
  const coefficients = Array.from({ length: 32 }, (_, power) => term(power));
  const [shift, slope] = [(high + low) / (low - high), 2 / (high - low)];
  const chebyshev = [[1], [shift, slope]];
  while (chebyshev.length < coefficients.length) {
    const [before, last] = chebyshev.slice(-2);
    chebyshev.push([...last, 0].map((own, at) => 2 * (shift * own + slope * (last[at - 1] ?? 0)) - (before[at] ?? 0)));
  }
  for (let top = coefficients.length - 1, spent = 0; ; top--) {
    const multiple = coefficients[top] / chebyshev[top][top];
    spent += Math.abs(multiple);
    if (spent > error) return coefficients.slice(0, top + 1);
    for (const [power, own] of chebyshev[top].entries()) coefficients[power] -= multiple * own;
  }
}

/** The even and the odd powers are summed apart, which halves the wait for the result. */
export function polynomial({ add, mul }: Simd, x: Lanes, [first, ...rest]: number[]): Lanes {
  const square = mul(x, x);
  const [odd, even] = [0, 1].map((parity) =>
    rest
      .filter((_, at) => at % 2 === parity)
      .reduceRight<Lanes | number>((total, coefficient) => add(mul(total, square), coefficient), 0),
  );
  return add(first, add(mul(x, odd), mul(square, even)));
}

/**
 * A constant, given as a sum that is finer than f64, in `count` parts. All but the last have `digits` binary places
 * more than the one before, so that a small whole number multiplies them exactly.
 */
export function partsOf([high, ...lower]: number[], digits: number, count: number): number[] {
  let rest = high;
  const left = (): number => lower.reduce((total, each) => total + each, rest);
  const parts = Array.from({ length: count - 1 }, (_, at) => {
    const scale = 2 ** (digits * (at + 1) - 1);
    const part = Math.round(left() * scale) / scale;
    rest -= part;
    return part;
  });
  return [...parts, left()];
}

/** x·y as rounded, and what the rounding lost (Dekker). Neither may be near the ends of the range. */
export function exactProduct({ add, sub, mul, format }: Simd, x: Lanes, y: Lanes): [Lanes, Lanes] {
  const [[x1, x2], [y1, y2]] = [x, y].map((whole) => {
    const spread = mul(whole, 2 ** Math.ceil(format.digits / 2) + 1);
    const upper = sub(spread, sub(spread, whole));
    return [upper, sub(whole, upper)];
  });
  const product = mul(x, y);
  return [product, [mul(x1, y2), mul(x2, y1), mul(x2, y2)].reduce((a, b) => add(a, b), sub(mul(x1, y1), product))];
}

/** The sign bit alone. */
export const signOf = (on: Simd, x: Lanes): Lanes => on.xor(x, on.abs(x));

/** A mask that counts −0 as negative. */
export const hasMinus = (on: Simd, x: Lanes): Lanes => on.less(on.or(signOf(on, x), 1), 0);

export const sign = ({ select, less }: Simd, x: Lanes): Lanes => select(less(0, x), 1, select(less(x, 0), -1, x));

/** Adding a half first would round the number just below a half up. */
export function round(on: Simd, x: Lanes): Lanes {
  const below = on.floor(x);
  return on.or(on.select(on.less(on.sub(x, below), 0.5), below, on.add(below, 1)), signOf(on, x));
}

export const isBetween = (on: Simd, low: number, x: Lanes, high: number): Lanes =>
  on.both(on.less(low, x), on.less(x, high));

export const factorial = (n: number): number => (n < 2 ? 1 : n * factorial(n - 1));
