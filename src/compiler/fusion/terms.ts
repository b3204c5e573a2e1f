/** A formula's single entries, as one web of arithmetic in which constants are folded and equal terms are one. */
import type { Arithmetic } from "../tree.js";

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
  | { kind: "apply"; operator: Arithmetic; operands: Term[] }
  /** A result of an elimination in JavaScript, which its check gives a value. */
  | { kind: "checked" };

/** Its operands have lower ids. */
export type Term = Content & { id: number };

const COMPUTE: Record<Arithmetic, (x: number, y: number) => number> = {
  add: (x, y) => x + y,
  sub: (x, y) => x - y,
  mul: (x, y) => x * y,
  div: (x, y) => x / y,
  neg: (x) => -x,
  abs: Math.abs,
  sqrt: Math.sqrt,
  min: Math.min,
  max: Math.max,
};

export const isArithmetic = (operator: string): operator is Arithmetic => operator in COMPUTE;

export const equals = (term: Term, value: number): boolean => term.kind === "constant" && term.value === value;

const negated = (term: Term): Term | undefined =>
  term.kind === "apply" && term.operator === "neg" ? term.operands[0] : undefined;

export class Terms {
  readonly all: Term[] = [];
  private readonly known = new Map<string | number, Term>();

  /** A term that equals no other. */
  create(content: Content): Term {
    const term = { id: this.all.length, ...content };
    this.all.push(term);
    return term;
  }

  private shared(key: string | number, content: Content): Term {
    const term = this.known.get(key) ?? this.create(content);
    this.known.set(key, term);
    return term;
  }

  constant(value: number): Term {
    return this.shared(value, { kind: "constant", value: value + 0 });
  }

  apply(operator: Arithmetic, x: Term, y: Term = x): Term {
    if (x.kind === "constant" && y.kind === "constant") return this.constant(COMPUTE[operator](x.value, y.value));
    const simpler = this.simplify(operator, x, y);
    if (simpler) return simpler;
    const swapped = ["add", "mul", "min", "max"].includes(operator) && x.id > y.id;
    const isUnary = operator === "neg" || operator === "abs" || operator === "sqrt";
    const key = swapped ? `${operator}${y.id},${x.id}` : `${operator}${x.id},${y.id}`;
    return this.shared(key, { kind: "apply", operator, operands: isUnary ? [x] : [x, y] });
  }

  /**
   * Each rule is exact, but that a known zero is skipped: it hides a NaN that it multiplies, and leaves a −0 that it
   * is added to. Signs move outwards, until a sum takes them in for nothing.
   */
  private simplify(operator: Arithmetic, x: Term, y: Term): Term | undefined {
    const [minusX, minusY] = [negated(x), negated(y)];
    switch (operator) {
      case "neg":
        return minusX;
      case "add":
        if (equals(x, 0) || equals(y, 0)) return equals(x, 0) ? y : x;
        return minusY ? this.apply("sub", x, minusY) : minusX && this.apply("sub", y, minusX);
      case "sub":
        if (equals(y, 0)) return x;
        return minusY && this.apply("add", x, minusY);
      case "mul":
        if (y.kind === "constant") return this.apply("mul", y, x);
        if (equals(x, 0) || equals(x, 1)) return equals(x, 0) ? x : y;
        if (equals(x, -1)) return this.apply("neg", y);
        return (minusX || minusY) && this.apply("neg", this.apply("mul", minusX ?? x, minusX ? y : (minusY ?? y)));
      default:
        return undefined;
    }
  }
}
