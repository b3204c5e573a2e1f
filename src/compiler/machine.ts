/** What an emitter builds its tree with. An algorithm written against this yields JavaScript, WebAssembly and C alike. */
import type { Precision } from "./routines.js";
import type { Budget, Target } from "./targets.js";
import {
  type Call,
  type Condition,
  type Counter,
  indexOf,
  type Local,
  type Operator,
  type Place,
  type Slot,
  type Statement,
  type Value,
  type Variable,
  type Whole,
} from "./tree.js";

export class Machine {
  readonly width: number;
  readonly budget: Budget;
  /** The code so far, or within a loop that loop's. */
  body: Statement[] = [];
  private held = new Map<string, Local>();
  private ids = 0;
  private slots = 0;

  constructor(
    readonly target: Target,
    /** The inputs that the caller may pass as `out` too, and how many entries they have. */
    private readonly aliases: { a?: number; b?: number } = {},
    /** The routine's results that need not be written. */
    readonly unused: readonly number[] = [],
  ) {
    this.width = target.width;
    this.budget = target.budget;
  }

  constant = (value: number): Value => ({ kind: "constant", f64: value, f32: value });
  /** A constant that depends on the precision of `out`. */
  byPrecision = (values: Record<Precision, number>): Value => ({ kind: "constant", ...values });
  /** A constant by its bits, lane by lane. */
  bits = (lanes: bigint[]): Value => ({ kind: "bits", lanes });
  /** One of the routine's numeric arguments. */
  parameter = (name: string): Value => ({ kind: "parameter", name });
  /** It can only be held, swapped, and given to `storeColumn`. */
  columnNumber = (column: number): Value => ({ kind: "columnNumber", column });

  apply = (operator: Operator, ...operands: Value[]): Value => ({ kind: "apply", operator, operands });
  add = (x: Value, y: Value): Value => this.apply("add", x, y);
  sub = (x: Value, y: Value): Value => this.apply("subtract", x, y);
  mul = (x: Value, y: Value): Value => this.apply("multiplyElements", x, y);
  div = (x: Value, y: Value): Value => this.apply("divideElements", x, y);
  neg = (x: Value): Value => this.apply("negate", x);
  abs = (x: Value): Value => this.apply("abs", x);
  sqrt = (x: Value): Value => this.apply("sqrt", x);
  /** Like `add` and `sub`, where it does no harm to leave a product among the operands unrounded. */
  fusedAdd = (x: Value, y: Value): Value => this.fused(y, x) ?? this.fused(x, y) ?? this.add(x, y);
  fusedSub = (x: Value, y: Value): Value => this.fused(y, x, this.neg) ?? this.fused(x, this.neg(y)) ?? this.sub(x, y);

  private fused(product: Value, other: Value, sign = (x: Value): Value => x): Value | undefined {
    const isProduct = product.kind === "apply" && product.operator === "multiplyElements";
    if (!isProduct || !this.target.hasMultiplyAdd) return undefined;
    return this.apply("multiplyAdd", sign(product.operands[0]), product.operands[1], other);
  }

  /** Lane i of the result is lane `lanes[i]` of x's lanes followed by y's. */
  shuffle = (x: Value, y: Value, lanes: number[]): Value => ({ kind: "shuffle", x, y, lanes });

  /** `count` neighbouring entries; further lanes are zero. */
  load = (place: Place, count: number, upper?: Place): Value => ({ kind: "load", place, count, upper });
  /** One entry in every lane. */
  broadcast = (place: Place): Value => (this.width === 1 ? this.load(place, 1) : { kind: "broadcast", place });
  /** An entry for each lane. */
  gather = (places: Place[]): Value => ({ kind: "gather", places });

  less = (x: Value, y: Value): Condition => ({ kind: "less", x, y });
  all = (conditions: Condition[]): Condition => ({ kind: "all", conditions });
  any = (conditions: Condition[]): Condition => ({ kind: "any", conditions });

  private declare(value: Value, mutable: boolean): Local {
    const local: Local = { kind: "local", id: this.ids++, mutable };
    this.body.push({ kind: "declare", local, value });
    return local;
  }

  /** Evaluates now, and gives a name for the result. */
  keep = (x: Value): Local => {
    if (x.kind === "local" && !x.mutable) return x;
    const isFixedInput = x.kind === "load" && x.place.terms.length === 0 && /^[a-f]$/.test(x.place.operand);
    if (!this.target.checksBounds || !isFixedInput) return this.declare(x, false);
    // JavaScript reads such an entry once; emitters read it before they write that place of `out`.
    const name = `${x.place.operand}${x.place.offset}`;
    const local = this.held.get(name) ?? this.declare(x, false);
    this.held.set(name, local);
    return local;
  };

  /**
   * Like `keep`, for a result that is not needed for a while. V8 puts off arithmetic until just before its use, so
   * a long formula fills the registers with operands, unless a store fixes the order.
   */
  park = (x: Value): Value => {
    if (this.target.parks === "for room") return this.parkedVariable(x);
    const kept = this.keep(x);
    // Rows take few registers, so the value stays where it is.
    if (this.target.parks === "for order") this.parkedVariable(kept);
    return kept;
  };

  /** A name that `assign` and `swapIf` may change. */
  variable = (x: Value): Variable => this.declare(x, true);

  /** A variable in memory, where the target has any. Those made one after another lie one after another. */
  parkedVariable = (x: Value): Variable => {
    if (this.target.parks === "never") return this.variable(x);
    const slot: Slot = { kind: "slot", ...indexOf(this.slots++) };
    this.assign(slot, x);
    return slot;
  };

  assign(variable: Variable, value: Value): void {
    this.body.push({ kind: "assign", variable, value });
  }

  swapIf(condition: Condition, xs: Variable[], ys: Variable[]): void {
    this.body.push({ kind: "swapIf", condition, xs, ys });
  }

  store(place: Place, count: number, value: Value, upper?: Place): void {
    this.body.push({ kind: "store", place, count, value, upper });
  }

  /** Stores one value for each row of the square `out`, in the column that `column` holds the number of. */
  storeColumn(column: Value, values: Value[]): void {
    this.body.push({ kind: "storeColumn", column, values });
  }

  counter(): Counter {
    return { kind: "counter", id: this.ids++ };
  }

  /** The bits under `mask` of the value's first lane. */
  lowBits(value: Value, mask: number): Counter {
    const counter = this.counter();
    this.body.push({ kind: "lowBits", counter, value, mask });
    return counter;
  }

  /** Leaves the matrix to the next attempt unless the condition holds in every lane. Comes before any store to `out`. */
  require(condition: Condition): void {
    this.body.push({ kind: "require", condition });
  }

  /** Makes an input safe to read after `out` has been written, should they be the same matrix. */
  protect(operand: "a" | "b"): void {
    const entries = this.aliases[operand];
    if (entries !== undefined) this.body.push({ kind: "protect", operand, entries });
  }

  /** Runs `body` for each number from `from` up to `to`, which is left out. It is written out if `unrolled`. */
  loop(from: number, to: Whole, body: (i: Whole) => void, unrolled = false): void {
    if (typeof to === "number" && (unrolled || to - from < 2)) {
      for (let i = from; i < to; i++) body(i);
      return;
    }
    const counter = this.counter();
    const inner = this.apart(() => body(counter));
    this.body.push({ kind: "loop", counter, from, to, body: inner });
  }

  /** Ends the innermost loop, unless the test holds in some lane. */
  breakUnless(test: Value): void {
    this.body.push({ kind: "breakUnless", test });
  }

  unless(condition: Condition, body: () => void, otherwise: () => void = () => {}): void {
    const [ifNot, ifSo] = [this.apart(body), this.apart(otherwise)];
    this.body.push({ kind: "unless", condition, body: ifNot, otherwise: ifSo });
  }

  call(call: Omit<Call, "kind">): void {
    this.body.push({ kind: "call", ...call });
  }

  /** The statements that `emit` makes, as a block of their own. */
  private apart(emit: () => void): Statement[] {
    const [outer, held] = [this.body, new Map(this.held)];
    const inner: Statement[] = [];
    this.body = inner;
    emit();
    [this.body, this.held] = [outer, held];
    return inner;
  }

  /** Runs `body` on each of some rows of parked variables that were made one after another. */
  eachRow(rows: Variable[][], body: (row: Variable[]) => void): void {
    const length = rows[0]?.length ?? 0;
    const moved = (i: Whole): Variable[] =>
      typeof i === "number"
        ? rows[i]
        : rows[0].map((first) => (first.kind === "slot" ? { ...first, terms: [[i, length]] } : first));
    this.loop(0, rows.length, (i) => body(moved(i)), length <= this.budget.eliminated + 1);
  }
}
