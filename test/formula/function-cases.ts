// Each function of single numbers beside Math's, and the arguments to try them on.
import { seededRandom } from "../../src/benchmarks/random.js";

const COUNT = 20_000 * Number(process.env.PROPERTY_RUNS ?? 1);
export const FORMATS = {
  f64: { digits: 53, least: -1074, most: 1023, round: Number },
  f32: { digits: 24, least: -149, most: 127, round: Math.fround },
};

const UNARY = [
  "sqrt",
  "cbrt",
  "exp",
  "log",
  "sin",
  "cos",
  "tan",
  "asin",
  "acos",
  "atan",
  "floor",
  "abs",
  "tanh",
  "round",
  "sign",
];
export const CASES = [
  ...UNARY.map((name) => [`${name}(x)`, Math[name]]),
  ...["atan2", "pow", "min", "max", "hypot"].map((name) => [`${name}(x, y)`, Math[name]]),
  ...[-2, -1, -0.5, 0, 0.5, 1, 2, Math.fround(2.4), 3, 4, 5].map((p) => [`pow(x, ${p})`, (x) => x ** p]),
  ["pow(10, x)", (x) => 10 ** x],
  ["x % y", (x, y) => x % y],
];

/** Every pair of special values, and then pairs of ordinary, huge and tiny ones, and those next to a function's zeros. */
export function argumentsFor({ digits, least, most }) {
  const random = seededRandom(1, "arguments");
  const within = (low, high) => low + (high - low) * random();
  const ends = [2 ** least, 2 ** (1 - most), (2 - 2 ** (1 - digits)) * 2 ** most, most * Math.LN2, least * Math.LN2];
  const special = [
    0,
    0.5,
    0.5 - 2 ** -(digits + 1),
    2.5,
    1,
    2,
    3,
    63,
    64,
    2 ** 10,
    2 ** 20,
    2 ** digits,
    Number.POSITIVE_INFINITY,
    Number.NaN,
    ...ends,
  ];
  const signed = special.flatMap((x) => [x, -x]);
  const kinds = [
    () => within(0, 1),
    () => within(0, 10),
    () => within(0, -least),
    () => Math.round(within(0, 70)),
    () => 2 ** within(least, most + 1),
    () => 2 ** within(-30, 30),
    () => 1 + within(-1, 1) * 2 ** within(-digits, 0),
    () => (Math.round(2 ** within(0, 21)) * Math.PI) / 2,
  ];
  const any = () => kinds[Math.floor(random() * kinds.length)]() * (random() < 0.3 ? -1 : 1);
  return [...signed.flatMap((x) => signed.map((y) => [x, y])), ...Array.from({ length: COUNT }, () => [any(), any()])];
}

export function unitsApart(given, right, { digits, least }) {
  if (Object.is(given, right)) return 0;
  if (given === right) return Number.POSITIVE_INFINITY;
  return Math.abs(given - right) / 2 ** Math.max(least, Math.floor(Math.log2(Math.abs(right))) + 1 - digits);
}
