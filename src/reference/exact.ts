/** The reference for hard matrices: fractions in BigInt, so nothing is ever rounded. It shares no code with the kernel. */
import { largestMagnitude, type NumberGrid } from "./matrix.js";

/** Entry (i, j) is `numerators[i][j] / denominator`. */
export interface Exact {
  numerators: bigint[][];
  denominator: bigint;
}

/** A finite number as mantissa × 2^exponent. */
function decompose(value: number): [mantissa: bigint, exponent: number] {
  if (!Number.isFinite(value)) throw new RangeError(`${value} has no exact value`);
  let [scaled, exponent] = [value, 0];
  for (; !Number.isInteger(scaled); exponent -= 8) scaled *= 256;
  return [BigInt(scaled), exponent];
}

function build<T>(rows: number, cols: number, entry: (i: number, j: number) => T): T[][] {
  return Array.from({ length: rows }, (_, i) => Array.from({ length: cols }, (_, j) => entry(i, j)));
}

export function exactOf({ rows, cols, values }: NumberGrid): Exact {
  const parts = values.map(decompose);
  const least = Math.min(...parts.map(([, exponent]) => exponent));
  const scaled = parts.map(([mantissa, exponent]) => mantissa << BigInt(exponent - least));
  return { numerators: build(rows, cols, (i, j) => scaled[i * cols + j]), denominator: 1n << BigInt(-least) };
}

function quotient(numerator: bigint, denominator: bigint): number {
  const bits = (value: bigint): number => 4 * value.toString(16).length;
  const shift = 96 - bits(numerator) + bits(denominator);
  const scaled = shift > 0 ? (numerator << BigInt(shift)) / denominator : numerator / (denominator << BigInt(-shift));
  // In two halves, since 2^shift alone may lie beyond f64's range.
  return numerator === 0n ? 0 : Number(scaled) * 2 ** -(shift >> 1) * 2 ** ((shift >> 1) - shift);
}

/** The nearest f64 entries. */
export function nearest({ numerators, denominator }: Exact): NumberGrid {
  const values = numerators.flat().map((numerator) => quotient(numerator, denominator));
  return { rows: numerators.length, cols: numerators[0].length, values };
}

/** Bareiss's fraction-free Gauss–Jordan: every division leaves no remainder. `null` if the matrix is singular. */
export function invert({ numerators, denominator }: Exact): Exact | null {
  const n = numerators.length;
  let rows = build(n, 2 * n, (i, j) => (j < n ? numerators[i][j] : BigInt(j - n === i)));
  let previous = 1n;
  for (let k = 0; k < n; k++) {
    const found = rows.findIndex((row, i) => i >= k && row[k] !== 0n);
    if (found < 0) return null;
    [rows[k], rows[found]] = [rows[found], rows[k]];
    const [top, divisor] = [rows[k], previous];
    rows = rows.map((row) => (row === top ? row : row.map((value, j) => (value * top[k] - row[k] * top[j]) / divisor)));
    previous = top[k];
  }
  return { numerators: rows.map((row) => row.slice(n).map((value) => value * denominator)), denominator: previous };
}

export function subtract(a: Exact, b: Exact): Exact {
  const numerators = a.numerators.map((row, i) =>
    row.map((x, j) => x * b.denominator - b.numerators[i][j] * a.denominator),
  );
  return { numerators, denominator: a.denominator * b.denominator };
}

/** The nearest f64 entries, what each leaves over, and the largest. */
export function answerOf(exact: Exact): { values: number[]; remainders: number[]; size: number } {
  const rounded = nearest(exact);
  return {
    values: rounded.values,
    remainders: nearest(subtract(exact, exactOf(rounded))).values,
    size: largestMagnitude(rounded.values),
  };
}

/** ‖A‖∞·‖A⁻¹‖∞, each norm taken on a scaled copy so that neither overflows. */
export function conditionNumber(a: NumberGrid, inverse: NumberGrid): number {
  const [first, second] = [a, inverse].map(({ rows, cols, values }) => {
    const largest = largestMagnitude(values);
    let norm = 0;
    for (let i = 0; i < rows; i++) {
      let sum = 0;
      for (let j = 0; j < cols; j++) sum += Math.abs(values[i * cols + j]) / largest;
      norm = Math.max(norm, sum);
    }
    return { largest, norm };
  });
  return first.largest * second.largest * first.norm * second.norm;
}
