/**
 * A formula on a batch in WebAssembly. JavaScript copies a chunk of each array in as it is. The module spreads a group
 * of those matrices over the lanes, runs the formula, and gathers the outputs for JavaScript to copy out.
 */
import type { Graph } from "../../formula/graph.js";
import { AREAS } from "../limits.js";
import { Machine } from "../machine.js";
import { range } from "../ranges.js";
import { bytesOf, lanesOf, type Precision } from "../signatures.js";
import { LANES, rowTarget } from "../targets.js";
import { at, type Whole } from "../tree.js";
import { transposeBlock } from "../vectors.js";
import { WasmFunction } from "../wasm/function.js";
import { EVERY_LANE } from "../wasm/masked-routine.js";
import { countedLoop, get, int, local, param, set, type Wat, when } from "../wasm/text.js";
import { Plan } from "./plan.js";
import type { Instruction } from "./schedule.js";
import type { Buffer } from "./terms.js";
import { ownMemory, wasmParts } from "./wasm-parts.js";

export interface LanesLayout {
  /** How many matrices of each array a chunk has room for. */
  chunk: number;
  /** Where the chunk of each output and then of each input starts, in entries; -1 for an input that is never read. */
  starts: number[];
  /** The address of a byte for each input, which says when to spread it, and then of one for each group of a chunk. */
  flags: number;
}

/** A chunk stays in the second-level cache. One that fits the first loses more to the fixed cost of each copy. */
const CHUNK_BYTES = 196_608;
const CHUNK_GROUPS = { least: 4, most: 512 };

/** Up to this many vectors are moved without a loop. */
const UNROLLED = 64;

/** Runs of at most `lanes` neighbouring entries that cover those in `wanted`, which is sorted. */
function runsOf(wanted: number[], lanes: number): number[][] {
  const runs: number[][] = [];
  for (const index of wanted) {
    const last = runs.at(-1);
    if (last && index < last[0] + lanes) last.push(index);
    else runs.push([index]);
  }
  return runs;
}

/** Calls `move` for runs of the wanted entries, which in a loop are those of the first turn. */
function eachRun(on: Machine, wanted: number[], isWhole: boolean, move: (run: number[], turn: Whole) => void): void {
  const turns = isWhole && wanted.length > UNROLLED ? Math.floor(wanted.length / (2 * on.width)) : 0;
  on.loop(0, turns, (turn) => {
    for (const run of runsOf(range(2 * on.width), on.width)) move(run, turn);
  });
  for (const run of runsOf(wanted.slice(turns * 2 * on.width), on.width)) move(run, 0);
}

/** From a group's matrices, one after another at `a`, to the vectors from `start` on. It may read past their end. */
function spread(on: Machine, size: number, start: number, read: number[]): void {
  const { width } = on;
  eachRun(on, read, read.length === size, (run, turn) => {
    const rows = range(width).map((lane) => on.load(at("a", lane * size + run[0], [turn, 2 * width]), width));
    const columns = transposeBlock(on, rows);
    for (const index of run) {
      on.store(at("kept", (start + index) * width, [turn, 2 * width * width]), width, columns[index - run[0]]);
    }
  });
}

/** To a group's matrices at `a`. Entry i is the vector `sources[i]`. */
function gather(on: Machine, sources: number[]): void {
  const { width } = on;
  const isWhole = sources.every((source, index) => source === sources[0] + index);
  eachRun(on, range(sources.length), isWhole, (run, turn) => {
    const columns = run.map((index) => on.load(at("kept", sources[index] * width, [turn, 2 * width * width]), width));
    for (const [lane, row] of transposeBlock(on, columns).entries()) {
      on.store(at("a", lane * sources.length + run[0], [turn, 2 * width]), run.length, row);
    }
  });
}

function entriesRead(buffer: Buffer, instructions: Instruction[], results: Buffer[]): number[] {
  const isWhole =
    results.includes(buffer) || instructions.some((each) => each.kind === "call" && each.buffers.includes(buffer));
  const loaded = new Set(
    instructions.flatMap((each) => (each.kind === "load" && each.cell.buffer === buffer ? each.cell.index : [])),
  );
  return range(buffer.size).filter((index) => isWhole || loaded.has(index));
}

/**
 * Exports `memory` and `run(groups)`, which gives 0 if it is sure of every lane. Otherwise each group's flag has a bit
 * set for each lane that it is unsure of. An input's flag is 2 to have it spread for every group, and 1 for only the next.
 */
export function lanesModule(graph: Graph, precision: Precision): { module: Wat; layout: LanesLayout } {
  const [lanes, bytes] = [lanesOf(precision), bytesOf(precision)];
  const plan = new Plan(graph, precision, LANES);
  const distinct = plan.outputs.map(({ terms }) => [...new Set(terms)]);
  const results = distinct.map((terms) => plan.store(terms));
  const { instructions, layout, functions, calls } = wasmParts(plan, results);
  const startOf = (buffer: Buffer): number => layout.starts.get(buffer) ?? 0;
  const read = plan.inputs.map((buffer) => entriesRead(buffer, instructions, results));

  const sizes = [
    ...plan.outputs.map(({ terms }) => terms.length),
    ...plan.inputs.map(({ size }, input) => (read[input].length > 0 ? size : 0)),
  ];
  const groupBytes = 16 * sizes.reduce((total, size) => total + size);
  const groups = Math.max(CHUNK_GROUPS.least, Math.min(CHUNK_GROUPS.most, Math.floor(CHUNK_BYTES / groupBytes)));
  let end = AREAS.end + 16 * layout.size;
  const addresses = sizes.map((size) => {
    const address = 64 * Math.ceil(end / 64);
    end = address + 16 * size * groups;
    return address;
  });
  const flags = end + 16;

  const movers: Wat[] = [];
  const move = (array: number, emit: (on: Machine) => void): Wat => {
    const on = new Machine(rowTarget(precision));
    emit(on);
    const writer = new WasmFunction(on.target, precision, () => []);
    const body = writer.statements(on.body);
    movers.push(["func", `$move${array}`, param("a", "i32"), ...writer.locals, ...body]);
    return [
      "call",
      `$move${array}`,
      ["i32.add", int(addresses[array]), ["i32.mul", get("group"), int(16 * sizes[array])]],
    ];
  };
  const spreads = plan.inputs.flatMap((buffer, input): Wat[] => {
    if (read[input].length === 0) return [];
    const flag: Wat = ["i32.load8_u", int(flags + input)];
    const call = move(results.length + input, (on) => spread(on, buffer.size, startOf(buffer), read[input]));
    return [when(flag, call, ["i32.store8", int(flags + input), ["i32.and", flag, int(2)]])];
  });
  const gathers = plan.outputs.map(({ terms }, output) =>
    move(output, (on) =>
      gather(
        on,
        terms.map((term) => startOf(results[output]) + distinct[output].indexOf(term)),
      ),
    ),
  );
  const unsure: Wat = [`i${8 * bytes}x${lanes}.bitmask`, ["v128.not", get("sure")]];
  const group: Wat[] = [
    ...spreads,
    set("sure", EVERY_LANE),
    ...calls,
    ...gathers,
    ["i32.store8", `offset=${flags + plan.inputs.length}`, get("group"), unsure],
    set("any", ["i32.or", get("any"), unsure]),
  ];
  const run: Wat = [
    "func",
    ["export", '"run"'],
    param("groups", "i32"),
    ["result", "i32"],
    ...["group", "any"].map((name) => local(name, "i32")),
    local("sure", "v128"),
    ...countedLoop("group", 0, get("groups"), 1, group),
    get("any"),
  ];
  return {
    module: ["module", ownMemory(flags + plan.inputs.length + groups), ...functions, ...movers, run],
    layout: {
      chunk: groups * lanes,
      starts: addresses.map((address, array) => (sizes[array] > 0 ? address / bytes : -1)),
      flags,
    },
  };
}
