/** A formula's single entries, as one web of arithmetic in which constants are folded and equal terms are one. */
import { isScalar, SCALARS, type ScalarName } from "../../language/scalars.js";
import { scalarText } from "../javascript.js";
import type { Operator } from "../tree.js";

/** A run of entries in memory: a matrix, or one value that waits. */
export interface Buffer {
  size: number;
  /** The formula's input that it is. */
  input?: number;
  /** The output that it is, where code writes straight to the user's array. */
  output?: number;
}

export interface BufferCell {
  buffer: Buffer;
  index: number;
}

type Content =
  | { kind: "constant"; value: number }
  | { kind: "entry"; cell: BufferCell }
  | { kind: "apply"; operator: Operator; operands: Term[] }
  /** A result of an elimination in JavaScript, which its check gives a value. */
  | { kind: "checked" };

/** Its operands have lower ids. */
export type Term = Content & { id: number };

const folds: Partial<Record<ScalarName, CallableFunction>> = {};

/** Runs the very code that would be generated. */
export function fold(name: ScalarName, values: number[]): number {
  const names = ["x", "y", "z"].slice(0, values.length);
  folds[name] ??= new Function(...names, `return +${scalarText(name, names)}`);
  return folds[name](...values);
}

export const equals = (term: Term, value: number): boolean => term.kind === "constant" && term.value === value;

/** One whose reciprocal is exact in either precision. */
const isPowerOfTwo = (term: Term): term is Term & { kind: "constant" } =>
  term.kind === "constant" &&
  Math.abs(term.value) === 2 ** Math.max(-99, Math.min(99, Math.round(Math.log2(Math.abs(term.value)))));

/** x, if the term is this operator's result for x. */
const under = (operator: "negate" | "not", term: Term): Term | undefined =>
  term.kind === "apply" && term.operator === operator ? term.operands[0] : undefined;

/** A large formula has a million of these, and an object that is made by spreading takes three times the memory. */
function termOf(id: number, content: Content): Term {
  if (content.kind === "entry") return { id, kind: "entry", cell: content.cell };
  if (content.kind === "apply") return { id, kind: "apply", operator: content.operator, operands: content.operands };
  return { id, ...content };
}

export class Terms {
  readonly all: Term[] = [];
  /** How many of them take arithmetic. */
  computed = 0;
  private readonly known = new Map<string | number, Term>();

  /** A term that equals no other. */
  create(content: Content): Term {
    const term = termOf(this.all.length, content);
    this.all.push(term);
    if (term.kind === "apply") this.computed++;
    return term;
  }

  private shared(key: string | number, content: Content): Term {
    const term = this.known.get(key) ?? this.create(content);
    this.known.set(key, term);
    return term;
  }

  /** A zero that matrix algebra leaves has no sign. */
  constant(value: number): Term {
    return this.shared(value, { kind: "constant", value: value + 0 });
  }

  /** For a function of single numbers, to which the sign of a zero may matter. */
  signedConstant(value: number): Term {
    return Object.is(value, -0) ? this.shared("-0", { kind: "constant", value }) : this.constant(value);
  }

  /** A known test is the constant 1 or 0. */
  apply(operator: Operator, ...operands: Term[]): Term {
    const known = operands.flatMap((term) => (term.kind === "constant" ? term.value : []));
    if (known.length === operands.length && isScalar(operator)) return this.constant(fold(operator, known));
    const simpler = this.simplify(operator, operands);
    if (simpler) return simpler;
    const ids = operands.map(({ id }) => id);
    if (isScalar(operator) && SCALARS[operator].commutes) ids.sort((x, y) => x - y);
    return this.shared(`${operator}${ids}`, { kind: "apply", operator, operands });
  }

  /**
   * Each rule is exact, but that a known zero is skipped: it hides a NaN that it multiplies, and leaves a −0 that it
   * is added to. Signs move outwards, until a sum takes them in for nothing.
   */
  private simplify(operator: Operator, [x, y = x, z]: Term[]): Term | undefined {
    const [minusX, minusY] = [under("negate", x), under("negate", y)];
    switch (operator) {
      case "negate":
        return minusX;
      case "add":
        if (equals(x, 0) || equals(y, 0)) return equals(x, 0) ? y : x;
        return minusY ? this.apply("subtract", x, minusY) : minusX && this.apply("subtract", y, minusX);
      case "subtract":
        if (equals(y, 0)) return x;
        return minusY && this.apply("add", x, minusY);
      case "multiplyElements":
        if (y.kind === "constant") return this.apply("multiplyElements", y, x);
        if (equals(x, 0) || equals(x, 1)) return equals(x, 0) ? x : y;
        if (equals(x, -1)) return this.apply("negate", y);
        return (
          (minusX || minusY) &&
          this.apply("negate", this.apply("multiplyElements", minusX ?? x, minusX ? y : (minusY ?? y)))
        );
      case "multiplyAdd": {
        const isPlain = equals(z, 0) || [x, y].some((each) => [0, 1, -1].some((value) => equals(each, value)));
        if (isPlain || (x.kind === "constant" && y.kind === "constant"))
          return this.apply("add", z, this.apply("multiplyElements", x, y));
        return undefined;
      }
      case "divideElements":
        return isPowerOfTwo(y) ? this.apply("multiplyElements", this.constant(1 / y.value), x) : undefined;
      case "not":
        return under("not", x);
      case "both":
      case "either": {
        const decided = this.constant(operator === "both" ? 0 : 1);
        if (x === decided || y === decided || under("not", x) === y || under("not", y) === x) return decided;
        return x.kind === "constant" ? y : y.kind === "constant" || x === y ? x : undefined;
      }
      case "select": {
        const opposite = under("not", x);
        if (opposite) return this.apply("select", opposite, z, y);
        return equals(x, 0) ? z : x.kind === "constant" || y === z ? y : undefined;
      }
      default:
        return undefined;
    }
  }
}
