/** The target for batches: a value is the same entry of several matrices, one in each lane. */
import { WORK_AREA_BYTES } from "../../src/kernel/limits.js";
import { type Routine, shapesOf } from "../../src/kernel/signatures.js";
import { type Condition, type Place, type Row, range, type Value } from "./machine.js";
import { laneAccess } from "./row-machine.js";
import { get, int, WasmMachine } from "./wasm-machine.js";

export class LaneMachine extends WasmMachine {
  readonly width = 1;
  readonly budget = { held: 9, depth: 4, unrolled: 216, fused: 8 };
  /** Whether the attempt can be unsure of a lane. */
  conditional = false;

  protected get entryBytes(): number {
    return 16;
  }

  load = (place: Place): Value => `(v128.load ${this.address(place)})`;
  broadcast = (place: Place): Value => this.load(place);

  store(place: Place, _count: number, x: Value): void {
    this.emit(`(v128.store ${this.address(place)} ${x})`);
  }

  /** Unless every lane is sure, the results go to the first work area, and the inputs stay as they were. */
  require(condition: Condition): void {
    this.conditional = true;
    this.emit(`(local.set $sure ${condition})`);
    this.emit(`(local.set $out (select ${get("out")} ${int(0)} ${allSure()}))`);
  }

  /** Unrolled, a large inverse outgrows the processor's instruction cache. */
  override eachRow(rows: Row[], body: (row: Row) => void): void {
    if (rows.length < 2 || rows[0].length < 6) {
      super.eachRow(rows, body);
      return;
    }
    const start = `(i32.mul ${get("i")} ${int(16 * rows[0].length)})`;
    this.loop(rows.length, () => body(rows[0].map((slot) => slot.replace(int(0), start))));
  }

  /** x ^= (x ^ y) & mask, and likewise y: four instructions a pair, where two selects take six. */
  swapIf(condition: Condition, xs: Value[], ys: Value[]): void {
    const mask = this.keep(condition);
    for (const pair of xs.map((x, index) => [x, ys[index]])) {
      const held = pair.map((side) => this.keep(side));
      const change = this.keep(`(v128.and (v128.xor ${held[0]} ${held[1]}) ${mask})`);
      for (const [at, side] of pair.entries()) this.assign(side, `(v128.xor ${held[at]} ${change})`);
    }
  }

  /** Each lane holds its own byte offset within a row. */
  columnNumber(column: number): Value {
    const offsets = range(this.lanes).map((lane) => column * 16 + lane * this.laneBytes);
    return `(v128.const i${this.laneBytes * 8}x${this.lanes} ${offsets.join(" ")})`;
  }

  storeColumn(column: Value, values: Value[]): void {
    const starts = range(this.lanes).map((lane) =>
      this.local("i32", `(i32.add ${get("out")} (i32x4.extract_lane ${(lane * this.laneBytes) / 4} ${column}))`),
    );
    for (const [row, parked] of values.entries()) {
      const value = this.keep(parked);
      for (const [lane, start] of starts.entries()) {
        const address = `offset=${row * values.length * 16} ${start}`;
        this.emit(laneAccess(`v128.store${this.laneBytes * 8}_lane`, address, lane, value));
      }
    }
  }
}

function allSure(): string {
  return `(i32.eq (i32x4.bitmask ${get("sure")}) ${int(15)})`;
}

const OPERANDS = ["out", "a", "b"];

/** Tries the second attempt on a group, and keeps its results for the lanes that the first was unsure of. */
function retry(entries: number): string {
  const at = get("i");
  const eachEntry = (body: string): string =>
    `(local.set $i ${int(0)}) (loop ${body} (br_if 0 (i32.ne (local.tee $i (i32.add ${at} ${int(16)})) ${int(entries * 16)})))`;
  const second = `(v128.load offset=${WORK_AREA_BYTES} ${at})`;
  return `
    (local.set $also (call $second ${int(WORK_AREA_BYTES)} ${get("a")} ${get("b")}))
    ${eachEntry(`(v128.store ${at} (v128.bitselect (v128.load ${at}) ${second} ${get("sure")}))`)}
    (local.set $sure (v128.or ${get("sure")} ${get("also")}))
    (if ${allSure()} (then ${eachEntry(`(v128.store (i32.add ${get("next_out")} ${at}) (v128.load ${at}))`)}))`;
}

/** The second attempt always writes where it is told to, and gives the lanes it is sure of. */
class RetryMachine extends LaneMachine {
  override require(condition: Condition): void {
    this.emit(`(local.set $sure ${condition})`);
  }
}

/** `run(out, a, b, groups, factor)`. Lanes that no attempt is sure of go to the imported `settle`. */
export function batchModule(routine: Routine, attempts: ((machine: LaneMachine) => void)[]): string {
  const [first, second] = [attempts[0], attempts.at(1)];
  const sizes = shapesOf(routine).map((shape) => (shape ? shape[0] * shape[1] : 0));
  const each = (line: (id: string, index: number) => string): string => OPERANDS.map(line).join(" ");
  const machine = new LaneMachine(routine);
  machine.emit(`(if (i32.eqz ${get("groups")}) (then (return))) (loop $group`);
  machine.emit(each((id) => `(local.set $${id} ${get(`next_${id}`)})`));
  first(machine);
  if (machine.conditional) {
    const sureBits = `(i${machine.laneBytes * 8}x${machine.lanes}.bitmask ${get("sure")})`;
    const settle = `(if (i32.eqz ${allSure()}) (then (call $settle ${each((id) => get(`next_${id}`))} ${sureBits})))`;
    machine.emit(second ? `(if (i32.eqz ${allSure()}) (then ${retry(sizes[0])} ${settle}))` : settle);
  }
  machine.emit(
    each((id, at) => `(local.set $next_${id} (i32.add ${get(`next_${id}`)} ${int((sizes[at] ?? 0) * 16)}))`),
  );
  machine.emit(`(br_if $group (local.tee $groups (i32.sub ${get("groups")} ${int(1)}))))`);

  const retrying = new RetryMachine(routine);
  second?.(retrying);
  return `(module
    (import "kernel" "memory" (memory 1))
    (import "kernel" "settle" (func $settle (param i32 i32 i32 i32)))
    (func (export "run") ${each((id) => `(param $next_${id} i32)`)} (param $groups i32) (param $factor ${routine.precision})
      ${each((id) => `(local $${id} i32)`)} (local $sure v128) (local $also v128) ${machine.text()})
    ${second ? `(func $second ${each((id) => `(param $${id} i32)`)} (result v128) (local $sure v128) ${retrying.text()} ${get("sure")})` : ""})`;
}
