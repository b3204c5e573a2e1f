/** The functions of single numbers. Each entry is all there is to one: its method and its code follow from it. */
import type { Arithmetic } from "./algebra.js";
import { type Lanes, round, type Simd, sign } from "./simd.js";
import { acos, asin, atan, atan2, cos, sin, tan } from "./simd-angles.js";
import { cbrt, exp, hypot, log, pow, remainder, tanh } from "./simd-powers.js";

/** What the compiler needs of one. */
export interface ScalarCode {
  arity: 1 | 2 | 3;
  /** An operator, a function's name, or the text for given operands. Constants are folded by running it. */
  javaScript: string | ((...operands: string[]) => string);
  /** An instruction, or how to make it of several. */
  wasm: string | ((on: Simd, x: Lanes, y: Lanes) => Lanes);
  commutes?: boolean;
  /** Whether its code gives a boolean or a mask, where a formula sees 1 or 0. */
  isTest?: boolean;
}

export interface ScalarFunction extends ScalarCode {
  /** For the reference, in any arithmetic. */
  meaning<T>(on: Arithmetic<T>, x: T, y: T, z: T): T;
  /** As `math` text over its operands x, y and z, their changes dx, dy and dz, and its result r. */
  derivative: string;
  /**
   * For one with a kink at 0: the factor `k` of its derivative that jumps there, and k·r, which does not. So the square of a
   * norm has its true derivatives at 0.
   */
  kink?: { k: string; timesResult: string };
  /** Whether its slope may overflow where a function of it, such as its reciprocal, is still right. */
  explodes?: boolean;
  /** For one that jumps: a number that changes wherever it does. */
  side?(x: number, y: number): number;
  /** Whether a library may choose its path by the numbers. */
  branches?: boolean;
}

const isLess = <T>(on: Arithmetic<T>, x: T, y: T): boolean => on.nearest(on.sub(x, y)) < 0;

/** The reference rounds here as any backend does, which the tolerances allow for. */
const inF64 =
  (compute: (x: number, y: number) => number | boolean): ScalarFunction["meaning"] =>
  (on, x, y) =>
    on.of(Number(compute(on.nearest(x), on.nearest(y))));

type InMath = { [Name in keyof Math]: Math[Name] extends (x: number, y: number) => number ? Name : never }[keyof Math];

/** `Math`'s own functions take shortcuts for some arguments. */
function fromMath<A extends 1 | 2>(
  name: InMath,
  arity: A,
  wasm: ScalarCode["wasm"],
  derivative: string,
): ScalarFunction & { arity: A } {
  return { arity, meaning: inF64(Math[name]), javaScript: `Math.${name}`, wasm, derivative, branches: true };
}

function comparison(
  javaScript: string,
  wasm: string,
  holds: (x: number, y: number) => boolean,
): ScalarFunction & { arity: 2 } {
  return {
    arity: 2,
    meaning: inF64(holds),
    javaScript,
    wasm,
    isTest: true,
    derivative: "0",
    side: (x, y) => Math.sign(x - y),
    branches: true,
  };
}

/** Each is a method of a formula's matrices, an operation of the kernel, and a factory that a backend may have. */
export const ENTRYWISE = {
  /** A + B. */
  add: {
    arity: 2,
    meaning: (on, x, y) => on.add(x, y),
    javaScript: "+",
    wasm: "add",
    derivative: "dx + dy",
    commutes: true,
  },
  /** A − B. */
  subtract: { arity: 2, meaning: (on, x, y) => on.sub(x, y), javaScript: "-", wasm: "sub", derivative: "dx - dy" },
  /** The entry-by-entry product. */
  multiplyElements: {
    arity: 2,
    meaning: (on, x, y) => on.mul(x, y),
    javaScript: "*",
    wasm: "mul",
    derivative: "dx * y + x * dy",
    commutes: true,
  },
  /** The entry-by-entry quotient. */
  divideElements: {
    arity: 2,
    meaning: (on, x, y) => on.div(x, y),
    javaScript: "/",
    wasm: "div",
    derivative: "(dx - r * dy) * (1 / y)",
  },
  /** The smaller of each pair of entries, or NaN if either is. */
  min: {
    arity: 2,
    meaning: (on, x, y) => (isLess(on, y, x) || Number.isNaN(on.nearest(y)) ? y : x),
    javaScript: "Math.min",
    wasm: "min",
    derivative: "x < y ? dx : y < x ? dy : (dx + dy) * 0.5",
    commutes: true,
    branches: true,
  },
  /** The larger of each pair of entries, or NaN if either is. */
  max: {
    arity: 2,
    meaning: (on, x, y) => (isLess(on, x, y) || Number.isNaN(on.nearest(y)) ? y : x),
    javaScript: "Math.max",
    wasm: "max",
    derivative: "y < x ? dx : x < y ? dy : (dx + dy) * 0.5",
    commutes: true,
    branches: true,
  },
  /** Each entry's magnitude. */
  abs: {
    arity: 1,
    meaning: (on, x) => (on.nearest(x) < 0 ? on.sub(on.of(0), x) : x),
    javaScript: "Math.abs",
    wasm: "abs",
    derivative: "dx * k",
    kink: { k: "(x > 0) - (x < 0)", timesResult: "x" },
  },
} satisfies Record<string, ScalarFunction & { wasm: string }>;

/** Methods that only formulas have. Where a slope would be infinite it is 0, so that a clamped argument gives no NaN. */
export const FUNCTIONS = {
  sqrt: {
    arity: 1,
    meaning: (on, x) => on.sqrt(x),
    javaScript: "Math.sqrt",
    wasm: "sqrt",
    derivative: "dx * k",
    kink: { k: "x == 0 ? 0 : 0.5 / r", timesResult: "0.5" },
  },
  /** √(x² + y²), which does not overflow where the squares would. */
  hypot: {
    ...fromMath("hypot", 2, hypot, "(x * dx + y * dy) * k"),
    kink: { k: "r == 0 ? 0 : 1 / r", timesResult: "1" },
  },
  cbrt: fromMath("cbrt", 1, cbrt, "dx * (x == 0 ? 0 : 1 / (3 * r * r))"),
  exp: { ...fromMath("exp", 1, (on, x) => exp(on, x), "dx * r"), explodes: true },
  /** The natural logarithm. */
  log: fromMath("log", 1, log, "dx * (1 / x)"),
  sin: fromMath("sin", 1, sin, "dx * cos(x)"),
  cos: fromMath("cos", 1, cos, "dx * -sin(x)"),
  tan: fromMath("tan", 1, tan, "dx * (1 + r * r)"),
  asin: fromMath("asin", 1, asin, "dx * (x == 1 || x == -1 ? 0 : 1 / sqrt((1 - x) * (1 + x)))"),
  acos: fromMath("acos", 1, acos, "dx * (x == 1 || x == -1 ? 0 : -1 / sqrt((1 - x) * (1 + x)))"),
  atan: fromMath("atan", 1, atan, "dx * (1 / (1 + x * x))"),
  tanh: fromMath("tanh", 1, tanh, "dx * ((1 - r) * (1 + r))"),
  /** `y.atan2(x)` is the angle of the point (x, y). */
  atan2: {
    ...fromMath("atan2", 2, atan2, "(y * dx - x * dy) * (x * x + y * y == 0 ? 0 : 1 / (x * x + y * y))"),
    side: (x, y) => (y < 0 ? Math.sign(x) : 0),
  },
  pow: {
    ...fromMath("pow", 2, pow, "dx * (y < 1 && x == 0 ? 0 : y * x ** (y - 1)) + dy * (x == 0 ? 0 : r * log(x))"),
    explodes: true,
  },
  floor: { ...fromMath("floor", 1, "floor", "0"), side: Math.floor },
  /** A half goes up, as in JavaScript. */
  round: { ...fromMath("round", 1, round, "0"), side: Math.round },
  sign: { ...fromMath("sign", 1, sign, "0"), side: Math.sign },
  /** 1 where this is less than b, and otherwise 0. */
  less: comparison("<", "lt", (x, y) => x < y),
  lessOrEqual: comparison("<=", "le", (x, y) => x <= y),
  /** 1 for a finite entry, and 0 for NaN or an infinity. */
  isFinite: {
    arity: 1,
    meaning: inF64(Number.isFinite),
    javaScript: "Number.isFinite",
    wasm: (on, x) => on.less(on.abs(x), Number.POSITIVE_INFINITY),
    isTest: true,
    derivative: "0",
    side: (x) => Number(Number.isFinite(x)),
  },
} satisfies Record<string, ScalarFunction>;

/** Steps that are written otherwise than as methods. */
export const OPERATORS = {
  equal: comparison("===", "eq", (x, y) => x === y),
  remainder: {
    arity: 2,
    meaning: inF64((x, y) => x % y),
    javaScript: "%",
    wasm: remainder,
    derivative: "dx - dy * ((x - r) / y)",
    side: (x, y) => Math.trunc(x / y),
  },
  /** Its code takes the condition as a test gives it. */
  select: {
    arity: 3,
    meaning: (on, x, y, z) => (on.nearest(x) !== 0 ? y : z),
    javaScript: (x, y, z) => `${x}?${y}:${z}`,
    wasm: "v128.bitselect",
    derivative: "select(x, dy, dz)",
    side: Math.sign,
    branches: true,
  },
} satisfies Record<string, ScalarFunction>;

export type EntrywiseName = keyof typeof ENTRYWISE;
export type FunctionName = EntrywiseName | keyof typeof FUNCTIONS | keyof typeof OPERATORS;

/** All that a step may do to each entry. */
export const STEP_FUNCTIONS: Record<FunctionName, ScalarFunction> = { ...ENTRYWISE, ...FUNCTIONS, ...OPERATORS };

export type ScalarName = FunctionName | "negate" | "multiplyAdd" | "both" | "either" | "not" | "number";

/** With those that only the compiler uses. */
export const SCALARS: Record<ScalarName, ScalarCode> = {
  ...STEP_FUNCTIONS,
  negate: { arity: 1, javaScript: "-", wasm: "neg" },
  /** x·y + z, rounded once or twice. Only a target that has it is given it. */
  multiplyAdd: { arity: 3, javaScript: (x, y, z) => `${x}*${y}+${z}`, wasm: "relaxed_madd" },
  both: { arity: 2, javaScript: "&&", wasm: "v128.and" },
  either: { arity: 2, javaScript: "||", wasm: "v128.or" },
  not: { arity: 1, javaScript: "!", wasm: "v128.not" },
  /** A test's 1 or 0, without a branch. Only JavaScript needs it. */
  number: { arity: 1, javaScript: "+", wasm: "" },
};

export const isScalar = (name: string): name is ScalarName => Object.hasOwn(SCALARS, name);
export const isEntrywise = (name: string): name is EntrywiseName => Object.hasOwn(ENTRYWISE, name);
export const isFunction = (name: string): name is FunctionName => Object.hasOwn(STEP_FUNCTIONS, name);

/** Something for each function of a table. */
export function forEach<Name extends FunctionName, T>(
  table: Record<Name, unknown>,
  make: (name: Name) => T,
): Record<Name, T> {
  return Object.fromEntries((Object.keys(table) as Name[]).map((name) => [name, make(name)])) as Record<Name, T>;
}

export const forEachEntrywise = <T>(make: (name: EntrywiseName) => T): Record<EntrywiseName, T> =>
  forEach(ENTRYWISE, make);
