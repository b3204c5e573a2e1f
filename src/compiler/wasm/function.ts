/** Writes a tree as the body of a WebAssembly function, in which every value is 128 bits. */
import { isScalar, SCALARS } from "../../language/scalars.js";
import { AREAS } from "../limits.js";
import { range } from "../ranges.js";
import { bytesOf, lanesOf, type Precision, routineName } from "../routines.js";
import type { Target } from "../targets.js";
import type { Bitwise, Condition, Index, Operator, Place, Statement, Value, Variable, Whole } from "../tree.js";
import { allLanes, countedLoop, get, int, local, set, type Wat, when } from "./text.js";

const BITWISE: Record<Exclude<Bitwise, "pick">, string> = {
  and: "v128.and",
  or: "v128.or",
  xor: "v128.xor",
  andNot: "v128.andnot",
  shiftLeft: "shl",
  shiftRight: "shr_u",
  larger: "pmax",
};

/** A memory instruction's constant offset, and the address that it is added to. */
type Address = [offset: string, base: Wat];

function whole(value: Whole, times = 1): Wat {
  return typeof value === "number" ? int(value * times) : ["i32.mul", get(`v${value.id}`), int(times)];
}

export class WasmFunction {
  /** The declarations of the locals that `statements` has used. */
  readonly locals: Wat[] = [];
  private readonly lanes: number;
  private readonly laneBits: number;
  /** The distance between neighbouring entries of one matrix. */
  private readonly entryBytes: number;

  /** `onRequire` gives the code for a test whose mask is clear in the lanes that the routine is unsure of. */
  constructor(
    target: Target,
    private readonly precision: Precision,
    private readonly onRequire: (mask: Wat) => Wat[],
    /** For a loop's body: gets the code to put before the loop, since a constant takes four instructions to make. */
    private readonly constants?: Map<string, Wat>,
  ) {
    this.lanes = lanesOf(precision);
    this.laneBits = 8 * bytesOf(precision);
    this.entryBytes = target.isBatch ? target.vectorBytes : bytesOf(precision);
  }

  statements(body: Statement[]): Wat[] {
    return body.flatMap((node) => this.statement(node));
  }

  private declare(type: string, name = `t${this.locals.length}`): string {
    this.locals.push(local(name, type));
    return name;
  }

  /** An instruction whose name gives no type works on the precision's floats. */
  private simd(instruction: string, ...operands: Wat[]): Wat {
    return [instruction.includes(".") ? instruction : `${this.precision}x${this.lanes}.${instruction}`, ...operands];
  }

  private constant(value: number): Wat {
    const text = (Object.is(value, -0) ? "-0" : String(value)).replace("Infinity", "inf").toLowerCase();
    const vector: Wat = ["v128.const", `${this.precision}x${this.lanes}`, ...Array(this.lanes).fill(text)];
    if (this.constants === undefined) return vector;
    if (!this.constants.has(text)) this.constants.set(text, set(this.declare("v128", `c${text}`), vector));
    return get(`c${text}`);
  }

  private apply(operator: Operator, operands: Value[]): Wat {
    const form = isScalar(operator) ? SCALARS[operator].wasm : operator !== "pick" && BITWISE[operator];
    if (typeof form !== "string") throw new Error(`${operator} is no single instruction`);
    const [x, y, z] = operands;
    const of = (...given: Value[]): Wat[] => given.map((each) => this.value(each));
    if (operator.startsWith("shift") && y.kind === "constant")
      return [`i${this.laneBits}x${this.lanes}.${form}`, ...of(x), int(y.f64)];
    if (operator !== "select") return this.simd(form, ...of(...operands));
    // A blend takes three instructions, and one with 0 only one.
    const isZero = (value: Value): boolean => value.kind === "constant" && Object.is(value.f64, 0);
    return isZero(z) ? [BITWISE.and, ...of(y, x)] : isZero(y) ? [BITWISE.andNot, ...of(z, x)] : [form, ...of(y, z, x)];
  }

  private bits(lanes: (bigint | number)[]): Wat {
    return ["v128.const", `i${this.laneBits}x${this.lanes}`, ...lanes.map(String)];
  }

  private indexed(start: Wat | number, { offset, terms }: Index, bytes: number): Address {
    const steps = terms.map(([{ id }, stride]): Wat => ["i32.mul", get(`v${id}`), whole(stride, bytes)]);
    const [fixed, parts] = typeof start === "number" ? [start, steps] : [0, [start, ...steps]];
    return [`offset=${fixed + offset * bytes}`, parts.length > 0 ? parts.reduce((x, y) => ["i32.add", x, y]) : int(0)];
  }

  private address(place: Place, further = 0): Address {
    const start = place.operand === "work" ? AREAS.work : get(place.operand);
    return this.indexed(start, { ...place, offset: place.offset + further }, this.entryBytes);
  }

  private atLane(access: "load" | "store", bits: number, [offset, base]: Address, lane: number, vector: Wat): Wat {
    return [`v128.${access}${bits}_lane`, offset, lane, base, vector];
  }

  private load(place: Place, count: number): Wat {
    const bits = 8 * count * this.entryBytes;
    if (bits === 96) return this.atLane("load", 32, this.address(place, 2), 2, this.load(place, 2));
    return [bits === 128 ? "v128.load" : `v128.load${bits}_zero`, ...this.address(place)];
  }

  private store(place: Place, count: number, vector: Wat): Wat[] {
    const bits = 8 * count * this.entryBytes;
    if (bits === 128) return [["v128.store", ...this.address(place), vector]];
    if (bits !== 96) return [this.atLane("store", bits, this.address(place), 0, vector)];
    const held = this.declare("v128");
    return [
      set(held, vector),
      ...this.store(place, 2, get(held)),
      this.atLane("store", 32, this.address(place, 2), 2, get(held)),
    ];
  }

  private value(node: Value): Wat {
    switch (node.kind) {
      case "local":
        return get(`v${node.id}`);
      case "slot":
        return ["v128.load", ...this.indexed(AREAS.slots, node, 16)];
      case "constant":
        return this.constant(node[this.precision]);
      case "bits":
        return this.bits(node.lanes);
      case "parameter":
        return this.simd("splat", get(node.name));
      case "columnNumber":
        // Each lane holds its own byte offset within a row.
        return this.bits(range(this.lanes).map((lane) => node.column * this.entryBytes + (lane * this.laneBits) / 8));
      case "load":
        return this.load(node.place, node.count);
      case "broadcast":
        return [`v128.load${this.laneBits}_splat`, ...this.address(node.place)];
      case "gather":
        return node.places
          .slice(1)
          .reduce(
            (vector, place, at) => this.atLane("load", this.laneBits, this.address(place), at + 1, vector),
            this.load(node.places[0], 1),
          );
      case "apply":
        return this.apply(node.operator, node.operands);
      case "shuffle": {
        const size = 16 / node.lanes.length;
        const bytes = node.lanes.flatMap((lane) => range(size).map((byte) => lane * size + byte));
        return ["i8x16.shuffle", ...bytes, this.value(node.x), this.value(node.y)];
      }
    }
  }

  private mask(node: Condition): Wat {
    if (node.kind === "all") return node.conditions.map((each) => this.mask(each)).reduce((x, y) => ["v128.and", x, y]);
    if (node.kind === "any") {
      // V8 moves the arithmetic of a later test into its branch, so that costs nothing while the first one passes.
      return node.conditions
        .map((each) => this.mask(each))
        .reduce((x, y) => ["if", ["result", "v128"], allLanes(x), ["then", x], ["else", ["v128.or", x, y]]]);
    }
    if (node.kind === "byPrecision") return this.mask(node[this.precision]);
    if (node.kind === "less") return this.simd("lt", this.value(node.x), this.value(node.y));
    const x = this.value(node.x);
    if (node.kind === "holds") return x;
    return this.simd("eq", this.simd("sub", x, x), this.bits(Array(this.lanes).fill(0)));
  }

  private assign(variable: Variable, value: Wat): Wat {
    return variable.kind === "local"
      ? set(`v${variable.id}`, value)
      : ["v128.store", ...this.indexed(AREAS.slots, variable, 16), value];
  }

  /** x ^= (x ^ y) & mask, and likewise y: no branch, and four instructions a pair where two selects take six. */
  private swap(mask: Wat, xs: Variable[], ys: Variable[]): Wat[] {
    const [held, x, y, change] = range(4).map(() => this.declare("v128"));
    const swaps = xs.flatMap((first, at) => [
      set(x, this.value(first)),
      set(y, this.value(ys[at])),
      set(change, ["v128.and", ["v128.xor", get(x), get(y)], get(held)]),
      this.assign(first, ["v128.xor", get(x), get(change)]),
      this.assign(ys[at], ["v128.xor", get(y), get(change)]),
    ]);
    return [set(held, mask), ...swaps];
  }

  /** Each lane's matrix has a column number of its own. */
  private storeColumn(column: Value, values: Value[]): Wat[] {
    const [held, starts] = [this.declare("v128"), range(this.lanes).map(() => this.declare("i32"))];
    const offsetOf = (lane: number): Wat => ["i32x4.extract_lane", (lane * this.laneBits) / 32, this.value(column)];
    return [
      ...starts.map((start, lane) => set(start, ["i32.add", get("out"), offsetOf(lane)])),
      ...values.flatMap((value, row) => [
        set(held, this.value(value)),
        ...starts.map((start, lane) =>
          this.atLane(
            "store",
            this.laneBits,
            [`offset=${row * values.length * this.entryBytes}`, get(start)],
            lane,
            get(held),
          ),
        ),
      ]),
    ];
  }

  private protect(operand: "a" | "b", entries: number): Wat {
    const at = this.declare("i32");
    const copy: Wat = [
      "v128.store",
      `offset=${AREAS[operand]}`,
      get(at),
      ["v128.load", ["i32.add", get(operand), get(at)]],
    ];
    const bytes = 16 * Math.ceil((entries * this.entryBytes) / 16);
    return when(
      ["i32.eq", get(operand), get("out")],
      ...countedLoop(at, 0, int(bytes), 16, [copy]),
      set(operand, int(AREAS[operand])),
    );
  }

  private statement(node: Statement): Wat[] {
    switch (node.kind) {
      case "declare":
        return [set(this.declare("v128", `v${node.local.id}`), this.value(node.value))];
      case "assign":
        return [this.assign(node.variable, this.value(node.value))];
      case "store":
        return this.store(node.place, node.count, this.value(node.value));
      case "storeColumn":
        return this.storeColumn(node.column, node.values);
      case "lowBits":
        return [
          set(this.declare("i32", `v${node.counter.id}`), [
            "i32.and",
            ["i32x4.extract_lane", 0, this.value(node.value)],
            int(node.mask),
          ]),
        ];
      case "loop": {
        const counter = this.declare("i32", `v${node.counter.id}`);
        const loop = countedLoop(counter, node.from, whole(node.to), 1, this.statements(node.body));
        return node.body.some(({ kind }) => kind === "breakUnless") ? [["block", "$done", ...loop]] : loop;
      }
      case "breakUnless":
        return [["br_if", "$done", ["i32.eqz", ["v128.any_true", this.value(node.test)]]]];
      case "swapIf":
        return this.swap(this.mask(node.condition), node.xs, node.ys);
      case "require":
        return this.onRequire(this.mask(node.condition));
      case "protect":
        return [this.protect(node.operand, node.entries)];
      case "call": {
        const addresses = node.matrices.map(
          ({ operand, offset }): Wat => ["i32.add", get(operand), int(offset * this.entryBytes)],
        );
        const numbers = node.parameters.map((value): Wat => [`${this.precision}.const`, String(value)]);
        const sure: Wat = ["call", `$${routineName(node.routine)}`, ...addresses, ...numbers];
        if (node.verdict === undefined) return this.onRequire(sure);
        // Where the lanes are one matrix's, all of them must be sure.
        return this.store(
          node.verdict,
          1,
          this.entryBytes === 16 ? sure : ["i32x4.splat", ["i32.sub", int(0), allLanes(sure)]],
        );
      }
      case "unless":
        throw new Error("WebAssembly leaves what it is unsure of to JavaScript");
    }
  }
}
