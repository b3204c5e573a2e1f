/** The functions of single numbers. Each entry is all there is to one: its method and its code follow from it. */
import type { Arithmetic } from "./algebra.js";

/** One SIMD instruction, such as "floor" or "v128.bitselect", on values and constants. */
export type Simd<V> = (instruction: string, ...operands: (V | number)[]) => V;

export interface ScalarFunction {
  arity: 1 | 2;
  /** For the reference, in any arithmetic. */
  meaning<T>(on: Arithmetic<T>, x: T, y: T): T;
  /** An operator, or an expression for a function. Constants are folded by running it. */
  javaScript: string;
  /** An instruction, or how to make it of several. */
  wasm: string | (<V>(simd: Simd<V>, x: V, y: V) => V);
  commutes?: boolean;
  /** Whether a library may choose its path by the numbers. */
  branches?: boolean;
}

const isLess = <T>(on: Arithmetic<T>, x: T, y: T): boolean => on.nearest(on.sub(x, y)) < 0;
const negative = <T>(on: Arithmetic<T>, x: T): T => on.sub(on.of(0), x);

/** Each is a method of a formula's matrices, and a factory that a backend may have. Both work entry by entry. */
export const ENTRYWISE = {
  /** A + B. */
  add: { arity: 2, meaning: (on, x, y) => on.add(x, y), javaScript: "+", wasm: "add", commutes: true },
  /** A − B. */
  subtract: { arity: 2, meaning: (on, x, y) => on.sub(x, y), javaScript: "-", wasm: "sub" },
  /** The entry-by-entry product. */
  multiplyElements: { arity: 2, meaning: (on, x, y) => on.mul(x, y), javaScript: "*", wasm: "mul", commutes: true },
  /** The entry-by-entry quotient. */
  divideElements: { arity: 2, meaning: (on, x, y) => on.div(x, y), javaScript: "/", wasm: "div" },
  /** The smaller of each pair of entries, or NaN if either is. */
  min: {
    arity: 2,
    meaning: (on, x, y) => (isLess(on, y, x) ? y : x),
    javaScript: "Math.min",
    wasm: "min",
    commutes: true,
    branches: true,
  },
  /** The larger of each pair of entries, or NaN if either is. */
  max: {
    arity: 2,
    meaning: (on, x, y) => (isLess(on, x, y) ? y : x),
    javaScript: "Math.max",
    wasm: "max",
    commutes: true,
    branches: true,
  },
  /** Each entry's magnitude. */
  abs: { arity: 1, meaning: (on, x) => (on.nearest(x) < 0 ? negative(on, x) : x), javaScript: "Math.abs", wasm: "abs" },
} satisfies Record<string, ScalarFunction>;

export type EntrywiseName = keyof typeof ENTRYWISE;
export type ScalarName = EntrywiseName | "negate" | "sqrt";

/** With those that only emitters use. */
export const SCALARS: Record<ScalarName, ScalarFunction> = {
  ...ENTRYWISE,
  negate: { arity: 1, meaning: negative, javaScript: "-", wasm: "neg" },
  sqrt: { arity: 1, meaning: (on, x) => on.sqrt(x), javaScript: "Math.sqrt", wasm: "sqrt" },
};

export const isScalar = (name: string): name is ScalarName => name in SCALARS;

/** Something for each function that is a method. */
export function forEachEntrywise<T>(make: (name: EntrywiseName) => T): Record<EntrywiseName, T> {
  const names = Object.keys(ENTRYWISE) as EntrywiseName[];
  return Object.fromEntries(names.map((name) => [name, make(name)])) as Record<EntrywiseName, T>;
}
