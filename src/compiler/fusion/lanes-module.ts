/**
 * A formula on a batch in WebAssembly. A group is one item in each lane. The module spreads a turn of groups over the
 * lanes, takes them all through each of the formula's functions, and gathers the outputs.
 */
import type { Graph } from "../../language/graph.js";
import { Machine } from "../machine.js";
import { range } from "../ranges.js";
import { bytesOf, lanesOf, type Precision } from "../routines.js";
import { LANES, rowTarget, type Target } from "../targets.js";
import type { Statement } from "../tree.js";
import { WasmFunction } from "../wasm/function.js";
import { EVERY_LANE } from "../wasm/masked-routine.js";
import { get, int, local, memoryImport, param, set, type Wat, when } from "../wasm/text.js";
import type { Instruction } from "./instructions.js";
import { gather, LANE_STARTS, spread } from "./lane-moves.js";
import { Plan } from "./plan.js";
import type { Buffer } from "./terms.js";
import { isTooLongToAssemble, wasmParts } from "./wasm-parts.js";

/**
 * The module's workspace, in bytes from its start. First come two 32-bit numbers for each output and then each input:
 * the address of its first matrix, and the distance to the next.
 */
export interface LanesLayout {
  /** The most items in one run. */
  chunk: number;
  /** Where each array has room for so many; -1 for an input that is never read. */
  starts: number[];
  /** A byte for each group, with a bit set for each lane that the module is unsure of. */
  flags: number;
  bytes: number;
}

interface Workspace extends LanesLayout {
  /** How many items go through the formula together. */
  turn: number;
  /** Where an unsure lane's outputs go. */
  waste: number;
  /** Where the groups' values lie, `step` apart. Each group's last is the mask of the lanes that are sure. */
  kept: number;
  step: number;
}

/** A chunk stays in the second-level cache. One that fits the first loses more to the fixed cost of each copy. */
const CHUNK_BYTES = 262_144;
const CHUNK_GROUPS = { least: 4, most: 512 };

/** While one group waits for a division, the processor goes on with the next. */
const TURN_BYTES = 65_536;
const TURN_GROUPS = { least: 4, most: 32 };

function entriesLoaded(buffer: Buffer, instructions: Instruction[], results: Buffer[]): number[] {
  const isWhole =
    results.includes(buffer) || instructions.some((each) => each.kind === "call" && each.buffers.includes(buffer));
  const loaded = new Set(
    instructions.flatMap((each) => (each.kind === "load" && each.cell.buffer === buffer ? each.cell.index : [])),
  );
  return range(buffer.size).filter((index) => isWhole || loaded.has(index));
}

const fitting = (groups: number, { least, most }: typeof TURN_GROUPS): number =>
  Math.max(least, Math.min(most, Math.floor(groups)));

/** `sizes` are the arrays' entries for one matrix, and `values` those that a group keeps. */
function workspaceFor(sizes: number[], values: number, lanes: number): Workspace {
  const step = 16 * (values + 1);
  const turn = fitting(TURN_BYTES / step, TURN_GROUPS);
  const room = fitting(CHUNK_BYTES / (16 * sizes.reduce((total, size) => total + size)), CHUNK_GROUPS);
  const chunk = turn * Math.ceil(room / turn);
  let bytes = 8 * sizes.length;
  const next = (length: number): number => {
    const start = 64 * Math.ceil(bytes / 64);
    bytes = start + length;
    return start;
  };
  const starts = sizes.map((size) => (size > 0 ? next(16 * size * chunk) : -1));
  const [flags, waste, kept] = [next(chunk), next(8 * Math.max(...sizes)), next(step * turn)];
  return { chunk: chunk * lanes, turn: turn * lanes, starts, flags, waste, kept, step, bytes };
}

const add = (x: Wat, y: Wat): Wat => ["i32.add", x, y];
const lesser = (x: Wat, y: Wat): Wat => ["select", x, y, ["i32.lt_u", x, y]];

/** Writes the functions that each take a turn's groups, from `kept` up to `end`, and `run`, which calls them. */
class LanesWriter {
  private readonly lanes: number;
  private readonly mask: string;

  constructor(
    private readonly precision: Precision,
    private readonly space: Workspace,
  ) {
    this.lanes = lanesOf(precision);
    this.mask = `offset=${space.step - 16}`;
  }

  private eachGroup(body: Wat[]): Wat {
    const next: Wat = ["local.tee", "$kept", add(get("kept"), int(this.space.step))];
    return ["loop", ...body, ["br_if", 0, ["i32.ne", next, get("end")]]];
  }

  private overGroups(name: string, params: string[], target: Target, tree: Statement[], first: Wat[] = []): Wat {
    const narrow = (sure: Wat): Wat[] => [
      ["v128.store", this.mask, get("kept"), ["v128.and", sure, ["v128.load", this.mask, get("kept")]]],
    ];
    const constants = new Map<string, Wat>();
    const writer = new WasmFunction(target, this.precision, narrow, constants);
    const body = [...first, ...writer.statements(tree)];
    return [
      "func",
      `$${name}`,
      ...["kept", "end", ...params].map((each) => param(each, "i32")),
      ...LANE_STARTS.map((each) => local(each, "i32")),
      ...writer.locals,
      ...constants.values(),
      this.eachGroup(body),
    ];
  }

  part(number: number, tree: Statement[]): Wat {
    return this.overGroups(`part${number}`, [], LANES, tree);
  }

  /** Lanes beyond the `last` matrix repeat it, so that nothing past it is touched. */
  mover(array: number, isOutput: boolean, emit: (on: Machine) => void): Wat {
    const on = new Machine(rowTarget(this.precision));
    emit(on);
    const starts = range(this.lanes).flatMap((lane) => {
      const isSure: Wat = ["i32.load", `offset=${this.space.step - 16 + lane * bytesOf(this.precision)}`, get("kept")];
      return [
        set(LANE_STARTS[lane], lane === 0 ? get("item") : lesser(get("item"), get("last"))),
        set("item", add(get("item"), get("stride"))),
        ...(isOutput ? [set(LANE_STARTS[lane], ["select", get(LANE_STARTS[lane]), get("waste"), isSure])] : []),
      ];
    });
    return this.overGroups(`move${array}`, ["item", "stride", "last", "waste"], on.target, on.body, starts);
  }

  run(outputs: number, parts: number): Wat {
    const { lanes, mask, precision } = this;
    const { starts, turn, flags, waste, kept, step } = this.space;
    const own = (offset: number): Wat => add(get("base"), int(offset));
    const strideOf = (array: number): Wat => ["i32.load", `offset=${8 * array + 4}`, get("base")];
    const move = (array: number): Wat => {
      const addressOf = (item: Wat): Wat =>
        add(["i32.load", `offset=${8 * array}`, get("base")], ["i32.mul", item, strideOf(array)]);
      const [first, last] = [get("first"), add(get("count"), int(-1))].map(addressOf);
      return ["call", `$move${array}`, own(kept), get("end"), first, strideOf(array), last, own(waste)];
    };
    // An input that all share stays where the first turn has spread it.
    const spreads = starts.flatMap((start, array) =>
      array < outputs || start < 0 ? [] : [when(["i32.or", strideOf(array), ["i32.eqz", get("first")]], move(array))],
    );
    const groups: Wat = [
      "i32.div_u",
      add(lesser(["i32.sub", get("count"), get("first")], int(turn)), int(lanes - 1)),
      int(lanes),
    ];
    const reset: Wat = ["v128.store", mask, get("kept"), EVERY_LANE];
    const verdict: Wat[] = [
      set("flag", [`i${8 * bytesOf(precision)}x${lanes}.bitmask`, ["v128.not", ["v128.load", mask, get("kept")]]]),
      ["i32.store8", `offset=${flags}`, add(get("base"), get("group")), get("flag")],
      reset,
      set("group", add(get("group"), int(1))),
      set("any", ["i32.or", get("any"), get("flag")]),
    ];
    return [
      "func",
      ["export", '"run"'],
      ...["base", "count"].map((name) => param(name, "i32")),
      ["result", "i32"],
      ...["first", "kept", "end", "group", "flag", "any"].map((name) => local(name, "i32")),
      set("kept", own(kept)),
      set("end", own(kept + (step * turn) / lanes)),
      this.eachGroup([reset]),
      [
        "loop",
        set("end", add(own(kept), ["i32.mul", groups, int(step)])),
        ...spreads,
        ...range(parts).map((part): Wat => ["call", `$part${part}`, own(kept), get("end")]),
        ...range(outputs).map(move),
        set("kept", own(kept)),
        this.eachGroup(verdict),
        ["br_if", 0, ["i32.lt_u", ["local.tee", "$first", add(get("first"), int(turn))], get("count")]],
      ],
      get("any"),
    ];
  }
}

/** Exports `run(workspace, count)`, which gives 0 if it is sure of every item. It writes no output of the others. */
export function lanesModule(graph: Graph, precision: Precision): { module?: Wat; layout: LanesLayout } {
  const plan = new Plan(graph, precision, LANES);
  const distinct = plan.outputs.map((terms) => [...new Set(terms)]);
  const results = distinct.map((terms) => plan.store(terms));
  const parts = wasmParts(plan, results);
  const startOf = (buffer: Buffer): number => parts.layout.starts.get(buffer) ?? 0;
  const read = plan.inputs.map((buffer) => entriesLoaded(buffer, parts.instructions, results));
  const sizes = [
    ...plan.outputs.map((terms) => terms.length),
    ...plan.inputs.map(({ size }, input) => (read[input].length > 0 ? size : 0)),
  ];
  const space = workspaceFor(sizes, parts.layout.size, lanesOf(precision));
  const layout = { chunk: space.chunk, starts: space.starts, flags: space.flags, bytes: space.bytes };
  if (isTooLongToAssemble(plan)) return { layout };

  const [writer, trees] = [new LanesWriter(precision, space), parts.trees()];
  const gathers = plan.outputs.map((terms, output) => {
    const sources = terms.map((term) => startOf(results[output]) + distinct[output].indexOf(term));
    return writer.mover(output, true, (on) => gather(on, sources));
  });
  const spreads = plan.inputs.map((buffer, input) =>
    writer.mover(results.length + input, false, (on) => spread(on, buffer.size, startOf(buffer), read[input])),
  );
  return {
    module: [
      "module",
      memoryImport(false),
      ...parts.routines(),
      ...trees.map((tree, part) => writer.part(part, tree)),
      ...gathers,
      ...spreads,
      writer.run(results.length, trees.length),
    ],
    layout,
  };
}
