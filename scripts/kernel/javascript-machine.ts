/** The target that writes one JavaScript function body. Arithmetic is f64 whatever the arrays hold. */
import { isReduction, type Precision, type Routine } from "../../src/kernel/signatures.js";
import { type Condition, type Machine, mayAliasOut, type Place, type Row, sum, type Value } from "./machine.js";

/** One function serves both kinds of array. The engine knows the answer once it has seen the kind. */
export const IS_F64 = "out.BYTES_PER_ELEMENT===8";

export class JavaScriptMachine implements Machine {
  readonly width = 1;
  // Each typed-array read costs a bounds check, so holding a whole operand beats reading it again.
  readonly budget = { held: Number.POSITIVE_INFINITY, depth: Number.POSITIVE_INFINITY, unrolled: 64, fused: 64 };
  readonly lines: string[] = [];
  private readonly loaded = new Map<string, Value>();
  private readonly mutable = new Set<Value>();
  private names = 0;

  constructor(
    private readonly routine: Routine,
    private readonly nextAttempt: string,
  ) {}

  constant = (value: number): Value => (value < 0 ? `(${value})` : `${value}`);
  byPrecision = ({ f64, f32 }: Record<Precision, number>): Value =>
    isReduction(this.routine.operation) ? `${f64}` : `(${IS_F64}?${f64}:${f32})`;
  factor = (): Value => "factor";
  add = (x: Value, y: Value): Value => `(${x}+${y})`;
  sub = (x: Value, y: Value): Value => (x === "0" ? this.neg(y) : `(${x}-${y})`);
  mul = (x: Value, y: Value): Value => `(${x}*${y})`;
  div = (x: Value, y: Value): Value => `(${x}/${y})`;
  neg = (x: Value): Value => `(-${x})`;
  abs = (x: Value): Value => `Math.abs(${x})`;
  shuffle = (x: Value, y: Value, [lane]: number[]): Value => (lane === 0 ? x : y);
  less = (x: Value, y: Value): Condition => `${x}<${y}`;
  all = (conditions: Condition[]): Condition => conditions.join("&&");
  broadcast = (place: Place): Value => this.load(place);

  private declare(keyword: "const" | "let", x: Value): Value {
    const name = `v${(this.names++).toString(36)}`;
    this.lines.push(`${keyword} ${name}=${x};`);
    return name;
  }

  keep(x: Value): Value {
    if (/^\w+$/.test(x) && !this.mutable.has(x)) return x;
    // An input's entry at a fixed place is read once; emitters read it before they write that place of `out`.
    if (!/^[ab]\[\d+\]$/.test(x)) return this.declare("const", x);
    const name = this.loaded.get(x) ?? this.declare("const", x);
    this.loaded.set(x, name);
    return name;
  }

  load({ operand, offset, step }: Place): Value {
    return `${operand}[${step === undefined ? offset : `i*${step}+${offset}`}]`;
  }

  store(place: Place, _count: number, x: Value): void {
    this.lines.push(isReduction(this.routine.operation) ? `return ${x};` : `${this.load(place)}=${x};`);
  }

  protect(operand: "a" | "b"): void {
    if (mayAliasOut(this.routine, operand)) throw new Error(`${this.routine.operation} would overwrite ${operand}`);
  }

  loop(count: number, body: () => void): void {
    this.lines.push(`for(let i=0;i<${count};i++){`);
    body();
    this.lines.push("}");
  }

  finite(values: Value[]): Condition {
    const finite = `${sum(this, values)}*0===0`;
    if (isReduction(this.routine.operation)) return finite;
    const squares = values.map((value) => this.mul(value, value));
    return `(${IS_F64}?${finite}:${sum(this, squares)}<1e76)`;
  }

  require(condition: Condition): void {
    this.lines.push(`if(!(${condition}))return ${this.nextAttempt};`);
  }

  variable(x: Value): Value {
    const name = this.declare("let", x);
    this.mutable.add(name);
    return name;
  }

  assign(variable: Value, x: Value): void {
    this.lines.push(`${variable}=${x};`);
  }

  swapIf(condition: Condition, xs: Value[], ys: Value[]): void {
    const swaps = xs.map((x, index) => `t=${x};${x}=${ys[index]};${ys[index]}=t;`);
    this.lines.push(`if(${condition}){let t:number;${swaps.join("")}}`);
  }

  eachRow(rows: Row[], body: (row: Row) => void): void {
    for (const row of rows) body(row);
  }

  park = (x: Value): Value => this.keep(x);
  parkedVariable = (x: Value): Value => this.variable(x);
  columnNumber = (column: number): Value => `${column}`;

  storeColumn(column: Value, values: Value[]): void {
    for (const [row, value] of values.entries()) this.lines.push(`out[${column}+${row * values.length}]=${value};`);
  }
}
