/** To a graphics library's user a 1×1 matrix is just a number, and this is the arithmetic that they would write. */
import type { Binary } from "./backend.js";

export interface Values extends Iterable<number> {
  readonly length: number;
  [index: number]: number;
}

export type Entrywise = "add" | "subtract" | "multiply" | "divide" | "min" | "max";

export const ON_NUMBERS: Record<Entrywise, Binary<Values>> = {
  add(out, a, b) {
    out[0] = a[0] + b[0];
    return out;
  },
  subtract(out, a, b) {
    out[0] = a[0] - b[0];
    return out;
  },
  multiply(out, a, b) {
    out[0] = a[0] * b[0];
    return out;
  },
  divide(out, a, b) {
    out[0] = a[0] / b[0];
    return out;
  },
  min(out, a, b) {
    out[0] = Math.min(a[0], b[0]);
    return out;
  },
  max(out, a, b) {
    out[0] = Math.max(a[0], b[0]);
    return out;
  },
};

/** None of these libraries has an `abs`. */
export function absolute(out: Values, a: Values): Values {
  for (let at = 0; at < a.length; at++) out[at] = Math.abs(a[at]);
  return out;
}
