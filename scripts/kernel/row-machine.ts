/** The target for resident matrices: a value is a piece of one matrix's row. */
import { canRefuse, type Routine, shapesOf, takesFactor } from "../../src/kernel/signatures.js";
import type { Condition, Place, Value } from "./machine.js";
import { get, int, WasmMachine } from "./wasm-machine.js";

export class RowMachine extends WasmMachine {
  readonly width = this.lanes;
  readonly budget = { held: 9, depth: 4, unrolled: 128, fused: 16 };

  constructor(
    routine: Routine,
    private readonly nextAttempt: string,
  ) {
    super(routine);
  }

  protected get entryBytes(): number {
    return this.laneBytes;
  }

  load(place: Place, count: number): Value {
    const bits = count * this.laneBytes * 8;
    if (bits === 128) return `(v128.load ${this.address(place)})`;
    if (bits !== 96) return `(v128.load${bits}_zero ${this.address(place)})`;
    return laneAccess("v128.load32_lane", this.address({ ...place, offset: place.offset + 2 }), 2, this.load(place, 2));
  }

  broadcast(place: Place): Value {
    return `(v128.load${this.laneBytes * 8}_splat ${this.address(place)})`;
  }

  store(place: Place, count: number, x: Value): void {
    const bits = count * this.laneBytes * 8;
    if (bits === 128) this.emit(`(v128.store ${this.address(place)} ${x})`);
    else if (bits !== 96) this.emit(laneAccess(`v128.store${bits}_lane`, this.address(place), 0, x));
    else {
      const value = this.keep(x);
      this.store(place, 2, value);
      this.emit(laneAccess("v128.store32_lane", this.address({ ...place, offset: place.offset + 2 }), 2, value));
    }
  }

  /** Rows take few registers, so the store serves only to fix the order, and the value stays where it is. */
  override park(x: Value): Value {
    const kept = this.keep(x);
    super.park(kept);
    return kept;
  }

  swapIf(condition: Condition, xs: Value[], ys: Value[]): void {
    this.emit(`(if (v128.any_true ${condition}) (then`);
    for (const [index, x] of xs.entries()) {
      const held = this.keep(x);
      this.assign(x, ys[index]);
      this.assign(ys[index], held);
    }
    this.emit("))");
  }

  columnNumber(column: number): Value {
    return `(i32x4.splat ${int(column * this.laneBytes)})`;
  }

  storeColumn(column: Value, values: Value[], lane: number): void {
    const start = this.local("i32", `(i32.add ${get("out")} (i32x4.extract_lane 0 ${column}))`);
    for (const [row, value] of values.entries()) {
      const address = `offset=${row * values.length * this.laneBytes} ${start}`;
      this.emit(laneAccess(`v128.store${this.laneBytes * 8}_lane`, address, lane, value));
    }
  }

  require(condition: Condition): void {
    this.emit(`(if (i32.ne (i32x4.bitmask ${condition}) ${int(15)}) (then (return ${this.nextAttempt})))`);
  }
}

/** The text format puts a lane number between the offset and the address. */
export function laneAccess(instruction: string, address: string, lane: number, x: Value): string {
  return `(${instruction} ${address.replace(" ", ` ${lane} `)} ${x})`;
}

/** `run(out, a[, b][, factor])`; a routine that can refuse gives 1, or 0 with `out` untouched. */
export function residentModule(routine: Routine, attempts: ((machine: RowMachine) => void)[]): string {
  const operands = ["out", "a", "b"].slice(0, shapesOf(routine).length);
  const factor = takesFactor(routine.operation) ? `(param $factor ${routine.precision})` : "";
  const refusable = canRefuse(routine.operation);
  const signature = `${operands.map((id) => `(param $${id} i32)`).join(" ")} ${factor} ${refusable ? "(result i32)" : ""}`;
  const functions = attempts.map((attempt, index) => {
    const next = index + 1 < attempts.length ? `(call $attempt${index + 1} ${operands.map(get).join(" ")})` : int(0);
    const machine = new RowMachine(routine, next);
    attempt(machine);
    return `(func $attempt${index} ${signature}\n${machine.text()} ${refusable ? int(1) : ""})`;
  });
  return `(module (import "kernel" "memory" (memory 1))\n${functions.join("\n")}\n(export "run" (func $attempt0)))`;
}
