/** What the two WebAssembly targets share: 128-bit arithmetic, locals, loops and addresses, in the text format. */
import { WORK_AREA_BYTES } from "../../src/kernel/limits.js";
import { bytesOf, lanesOf, type Precision, type Routine, shapesOf } from "../../src/kernel/signatures.js";
import {
  type Budget,
  type Condition,
  type Machine,
  mayAliasOut,
  type Place,
  type Row,
  range,
  sum,
  type Value,
} from "./machine.js";

export const int = (value: number): string => `(i32.const ${value})`;
export const get = (name: string): string => `(local.get $${name})`;

export abstract class WasmMachine implements Machine {
  abstract readonly width: number;
  abstract readonly budget: Budget;
  readonly precision: Precision;
  /** Such as "f64x2". */
  readonly vector: string;
  readonly lanes: number;
  readonly laneBytes: number;
  private readonly locals: string[] = [];
  private readonly lines: string[] = [];
  private readonly mutable = new Set<Value>();
  private parked = 0;

  constructor(protected readonly routine: Routine) {
    this.precision = routine.precision;
    this.lanes = lanesOf(this.precision);
    this.laneBytes = bytesOf(this.precision);
    this.vector = `${this.precision}x${this.lanes}`;
  }

  /** The distance between neighbouring entries of one matrix. */
  protected abstract get entryBytes(): number;
  abstract load(place: Place, count: number): Value;
  abstract broadcast(place: Place): Value;
  abstract store(place: Place, count: number, x: Value): void;
  abstract require(condition: Condition): void;
  abstract swapIf(condition: Condition, xs: Value[], ys: Value[]): void;
  abstract columnNumber(column: number): Value;
  abstract storeColumn(column: Value, values: Value[], lane: number): void;

  constant = (value: number): Value => `(v128.const ${this.vector} ${Array(this.lanes).fill(value).join(" ")})`;
  byPrecision = (values: Record<Precision, number>): Value => this.constant(values[this.precision]);
  factor = (): Value => `(${this.vector}.splat ${get("factor")})`;
  add = (x: Value, y: Value): Value => `(${this.vector}.add ${x} ${y})`;
  sub = (x: Value, y: Value): Value => `(${this.vector}.sub ${x} ${y})`;
  mul = (x: Value, y: Value): Value => `(${this.vector}.mul ${x} ${y})`;
  div = (x: Value, y: Value): Value => `(${this.vector}.div ${x} ${y})`;
  neg = (x: Value): Value => `(${this.vector}.neg ${x})`;
  abs = (x: Value): Value => `(${this.vector}.abs ${x})`;
  less = (x: Value, y: Value): Condition => `(${this.vector}.lt ${x} ${y})`;
  all = (conditions: Condition[]): Condition => conditions.reduce((x, y) => `(v128.and ${x} ${y})`);

  shuffle(x: Value, y: Value, lanes: number[]): Value {
    const size = 16 / lanes.length;
    return `(i8x16.shuffle ${lanes.flatMap((lane) => range(size).map((byte) => lane * size + byte)).join(" ")} ${x} ${y})`;
  }

  finite(values: Value[]): Condition {
    const runs = range(Math.ceil(values.length / 12)).map((run) => values.slice(12 * run, 12 * run + 12));
    const total = this.keep(sum(this, runs.length > 1 ? runs.map((run) => this.park(sum(this, run))) : values));
    return `(${this.vector}.eq ${this.sub(total, total)} ${this.constant(0)})`;
  }

  emit(line: string): void {
    this.lines.push(line);
  }

  /** A new local of any type that holds `x`. */
  local(type: string, x: string): string {
    const name = `v${this.locals.length}`;
    this.locals.push(`(local $${name} ${type})`);
    this.emit(`(local.set $${name} ${x})`);
    return get(name);
  }

  keep(x: Value): Value {
    return x.startsWith("(local.get") && !this.mutable.has(x) ? x : this.local("v128", x);
  }

  park(x: Value): Value {
    return this.parkedVariable(x);
  }

  parkedVariable = (x: Value): Value => {
    const slot = `(v128.load offset=${2 * WORK_AREA_BYTES + 16 * this.parked++} ${int(0)})`;
    this.assign(slot, x);
    return slot;
  };

  eachRow(rows: Row[], body: (row: Row) => void): void {
    for (const row of rows) body(row);
  }

  variable(x: Value): Value {
    const name = this.local("v128", x);
    this.mutable.add(name);
    return name;
  }

  assign(variable: string, x: string): void {
    this.emit(
      `${variable
        .replace(/^\(local.get/, "(local.set")
        .replace(/^\(v128.load/, "(v128.store")
        .slice(0, -1)} ${x})`,
    );
  }

  /** The offset and address arguments of a memory instruction. */
  protected address({ operand, offset, step }: Place): string {
    const base = operand === "work" ? int(0) : get(operand);
    const row = step === undefined ? base : `(i32.add ${base} (i32.mul ${get("i")} ${int(step * this.entryBytes)}))`;
    return `offset=${offset * this.entryBytes} ${row}`;
  }

  loop(count: number, body: () => void): void {
    this.emit(`(local.set $i ${int(0)}) (loop`);
    body();
    this.emit(`(br_if 0 (i32.ne (local.tee $i (i32.add ${get("i")} ${int(1)})) ${int(count)})))`);
  }

  protect(operand: "a" | "b"): void {
    if (!mayAliasOut(this.routine, operand)) return;
    const [rows, cols] = shapesOf(this.routine)[0];
    const copy = (operand === "a" ? 1 : 2) * WORK_AREA_BYTES;
    const at = `(i32.shl ${get("i")} ${int(4)})`;
    this.emit(`(if (i32.eq ${get(operand)} ${get("out")}) (then`);
    this.loop(Math.ceil((rows * cols * this.entryBytes) / 16), () => {
      this.emit(`(v128.store offset=${copy} ${at} (v128.load (i32.add ${get(operand)} ${at})))`);
    });
    this.emit(`(local.set $${operand} ${int(copy)})))`);
  }

  /** The declarations of the locals, then the instructions. */
  text(): string {
    return ["(local $i i32)", ...this.locals, ...this.lines].join("\n");
  }
}
