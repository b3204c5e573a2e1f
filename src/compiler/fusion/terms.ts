/** A formula's single entries, as one web of arithmetic in which constants are folded and equal terms are one. */
import { SCALARS, type ScalarName } from "../../language/scalars.js";
import { scalarText } from "../javascript.js";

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
  | { kind: "apply"; operator: ScalarName; operands: Term[] }
  /** A result of an elimination in JavaScript, which its check gives a value. */
  | { kind: "checked" };

/** Its operands have lower ids. */
export type Term = Content & { id: number };

const folds: Partial<Record<ScalarName, CallableFunction>> = {};

/** Runs the very code that would be generated. */
function fold(name: ScalarName, x: number, y: number): number {
  folds[name] ??= new Function("x", "y", `return ${scalarText(name, ["x", "y"].slice(0, SCALARS[name].arity))}`);
  return folds[name](x, y);
}

export const equals = (term: Term, value: number): boolean => term.kind === "constant" && term.value === value;

const negated = (term: Term): Term | undefined =>
  term.kind === "apply" && term.operator === "negate" ? term.operands[0] : undefined;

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

  apply(operator: ScalarName, x: Term, y: Term = x): Term {
    const { arity, commutes } = SCALARS[operator];
    if (x.kind === "constant" && y.kind === "constant") return this.constant(fold(operator, x.value, y.value));
    const simpler = this.simplify(operator, x, y);
    if (simpler) return simpler;
    const key = commutes && x.id > y.id ? `${operator}${y.id},${x.id}` : `${operator}${x.id},${y.id}`;
    return this.shared(key, { kind: "apply", operator, operands: arity === 1 ? [x] : [x, y] });
  }

  /**
   * Each rule is exact, but that a known zero is skipped: it hides a NaN that it multiplies, and leaves a −0 that it
   * is added to. Signs move outwards, until a sum takes them in for nothing.
   */
  private simplify(operator: ScalarName, x: Term, y: Term): Term | undefined {
    const [minusX, minusY] = [negated(x), negated(y)];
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
      default:
        return undefined;
    }
  }
}
