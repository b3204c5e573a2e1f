/**
 * Runs one of the kernel's routines on terms in place of numbers. So a formula has the kernel's own algorithms and
 * tests, less all that its zeros, ones and symmetry make needless.
 */
import type { StepParameters } from "../../language/primitives.js";
import { isScalar } from "../../language/scalars.js";
import { ARRAYS, type Precision } from "../routines.js";
import type { Condition, Index, Operand, Statement, Value, Variable, Whole } from "../tree.js";
import { equals, type Term, type Terms } from "./terms.js";

/** `less` has two terms, and the others one. */
export interface Test {
  kind: "less" | "finite" | "holds";
  terms: Term[];
}

export function testTerm(on: Terms, { kind, terms: [x, y] }: Test): Term {
  if (kind === "holds") return x;
  return kind === "less"
    ? on.apply("less", x, y)
    : on.apply("less", on.apply("abs", x), on.constant(Number.POSITIVE_INFINITY));
}

export interface Unfolded {
  out: Term[];
  /** The result stands only if all of these hold. */
  tests: Test[];
  /** The results of its divisions. */
  quotients: Term[];
}

export interface Arguments {
  /** The operands' entries. */
  arrays: Term[][];
  parameters: StepParameters;
  precision: Precision;
  /** Whether x − x may be taken as 0, since the routine refuses an x that is not finite anyway. */
  cancels?: boolean;
}

class Unfolding {
  readonly memory: Partial<Record<Operand, Term[]>>;
  readonly tests: Test[] = [];
  readonly quotients: Term[] = [];
  private readonly locals: Term[] = [];
  private readonly counters: number[] = [];

  constructor(
    private readonly terms: Terms,
    private readonly args: Arguments,
    /** The id at which to give up. */
    private readonly limit: number,
  ) {
    this.memory = { ...Object.fromEntries(args.arrays.map((array, at) => [ARRAYS[1 + at], array])), out: [], work: [] };
  }

  /** Says whether it got to the end. */
  run(body: Statement[]): boolean {
    return body.every((node) => this.statement(node) && this.terms.all.length <= this.limit);
  }

  private whole(value: Whole): number {
    return typeof value === "number" ? value : this.counters[value.id];
  }

  private index({ offset, terms }: Index): number {
    return terms.reduce((total, [counter, stride]) => total + this.whole(counter) * this.whole(stride), offset);
  }

  private array(operand: Operand): Term[] {
    return this.memory[operand] ?? [];
  }

  private value(node: Value): Term {
    if (node.kind === "local") return this.locals[node.id];
    if (node.kind === "load") return this.array(node.place.operand)[this.index(node.place)];
    if (node.kind === "constant") return this.terms.constant(node[this.args.precision]);
    if (node.kind === "parameter") return this.terms.constant(this.args.parameters[node.name]);
    if (node.kind === "columnNumber") return this.terms.constant(node.column);
    if (node.kind !== "apply" || !isScalar(node.operator)) throw new Error(`${node.kind} is not a single entry`);
    const operands = node.operands.map((operand) => this.value(operand));
    if (this.args.cancels && node.operator === "subtract" && operands[0] === operands[1]) return this.terms.constant(0);
    const result = this.terms.apply(node.operator, ...operands);
    if (node.operator === "divideElements") this.quotients.push(result);
    return result;
  }

  private assign(variable: Variable, term: Term): void {
    if (variable.kind === "local") this.locals[variable.id] = term;
  }

  /** Notes the tests that are left for run time. False if one is sure to fail. */
  private require(node: Condition): boolean {
    if (node.kind === "all") return node.conditions.every((each) => this.require(each));
    if (node.kind === "any") return false;
    if (node.kind === "byPrecision") return this.require(node[this.args.precision]);
    const terms = (node.kind === "less" ? [node.x, node.y] : [node.x]).map((each) => this.value(each));
    const known = terms.flatMap((term) => (term.kind === "constant" ? [term.value] : []));
    if (known.length === terms.length) return node.kind === "less" ? known[0] < known[1] : Number.isFinite(known[0]);
    this.tests.push({ kind: node.kind, terms });
    return true;
  }

  /** Whether the second of two candidates for a pivot is the better, if that is known without their values. */
  private isBetter(node: Condition): boolean | undefined {
    if (node.kind !== "less") return undefined;
    const [x, y] = [this.value(node.x), this.value(node.y)];
    if (x.kind === "constant" && y.kind === "constant") return x.value < y.value;
    return equals(x, 0) || equals(y, 0) ? equals(x, 0) : undefined;
  }

  private statement(node: Statement): boolean {
    switch (node.kind) {
      case "declare":
      case "assign":
        this.assign(node.kind === "declare" ? node.local : node.variable, this.value(node.value));
        return true;
      case "store":
        this.array(node.place.operand)[this.index(node.place)] = this.value(node.value);
        return true;
      case "storeColumn": {
        const column = this.value(node.column);
        if (column.kind !== "constant") return false;
        for (const [row, value] of node.values.entries()) {
          this.array("out")[row * node.values.length + column.value] = this.value(value);
        }
        return true;
      }
      case "loop":
        for (let i = node.from; i < this.whole(node.to); i++) {
          this.counters[node.counter.id] = i;
          if (!this.run(node.body)) return false;
        }
        return true;
      case "swapIf": {
        const swaps = this.isBetter(node.condition);
        for (const [at, x] of swaps ? node.xs.entries() : []) {
          const held = this.value(x);
          this.assign(x, this.value(node.ys[at]));
          this.assign(node.ys[at], held);
        }
        return swaps !== undefined;
      }
      case "require":
        return this.require(node.condition);
      default:
        return false;
    }
  }
}

/** Nothing if it takes more than `most` new terms, or if its path depends on the values, as pivoting's mostly does. */
export function unfold(terms: Terms, tree: Statement[], args: Arguments, most: number): Unfolded | undefined {
  const unfolding = new Unfolding(terms, args, terms.all.length + most);
  const { memory, tests, quotients } = unfolding;
  return unfolding.run(tree) ? { out: memory.out ?? [], tests, quotients } : undefined;
}
