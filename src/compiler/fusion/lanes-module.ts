/**
 * A formula on a batch in WebAssembly. JavaScript copies a chunk of each array in as it is. The module spreads a group
 * of those matrices over the lanes, runs the formula, and gathers the outputs for JavaScript to copy out.
 */
import type { Graph } from "../../language/graph.js";
import { AREAS } from "../limits.js";
import { Machine } from "../machine.js";
import { range } from "../ranges.js";
import { bytesOf, lanesOf, type Precision } from "../routines.js";
import { LANES, rowTarget } from "../targets.js";
import { WasmFunction } from "../wasm/function.js";
import { EVERY_LANE } from "../wasm/masked-routine.js";
import { countedLoop, get, int, local, memoryImport, param, set, type Wat, when } from "../wasm/text.js";
import type { Instruction } from "./instructions.js";
import { gather, spread } from "./lane-moves.js";
import { Plan } from "./plan.js";
import type { Buffer } from "./terms.js";
import { isTooLongToAssemble, type WasmParts, wasmParts } from "./wasm-parts.js";

export interface LanesLayout {
  /** How many matrices of each array a chunk has room for. */
  chunk: number;
  /** How many matrices go through the formula together. A chunk is a whole number of such turns. */
  turn: number;
  /** Where the chunk of each output and then of each input starts, in entries; -1 for an input that is never read. */
  starts: number[];
  /** The address of a byte for each input, which says when to spread it, and then of one for each group of a chunk. */
  flags: number;
}

/** A chunk stays in the second-level cache. One that fits the first loses more to the fixed cost of each copy. */
const CHUNK_BYTES = 196_608;
const CHUNK_GROUPS = { least: 4, most: 512 };

/** Several groups take each function in turn, which hides the wait for divisions, if they fit in this. */
const TURN_BYTES = 131_072;
const TURN_GROUPS = [4, 2];

function entriesRead(buffer: Buffer, instructions: Instruction[], results: Buffer[]): number[] {
  const isWhole =
    results.includes(buffer) || instructions.some((each) => each.kind === "call" && each.buffers.includes(buffer));
  const loaded = new Set(
    instructions.flatMap((each) => (each.kind === "load" && each.cell.buffer === buffer ? each.cell.index : [])),
  );
  return range(buffer.size).filter((index) => isWhole || loaded.has(index));
}

/** `sizes` are the arrays' entries for one matrix. */
function lanesLayout(sizes: number[], { calls, layout: { size: kept } }: WasmParts, precision: Precision): LanesLayout {
  const together = TURN_GROUPS.find((groups) => calls.length > 1 && 16 * kept * groups <= TURN_BYTES) ?? 1;
  const fitting = CHUNK_BYTES / (16 * sizes.reduce((total, size) => total + size));
  const groups = together * Math.floor(Math.max(CHUNK_GROUPS.least, Math.min(CHUNK_GROUPS.most, fitting)) / together);
  let end = AREAS.end + 16 * kept * together;
  const starts = sizes.map((size) => {
    const address = 64 * Math.ceil(end / 64);
    end = address + 16 * size * groups;
    return size > 0 ? address / bytesOf(precision) : -1;
  });
  return { chunk: groups * lanesOf(precision), turn: together * lanesOf(precision), starts, flags: end + 16 };
}

function mover(array: number, precision: Precision, emit: (on: Machine) => void): Wat {
  const on = new Machine(rowTarget(precision));
  emit(on);
  const writer = new WasmFunction(on.target, precision, () => []);
  const body = writer.statements(on.body);
  return ["func", `$move${array}`, param("a", "i32"), param("kept", "i32"), ...writer.locals, ...body];
}

function runFunction(
  { outputs, inputs, precision }: Plan,
  { calls, layout }: WasmParts,
  sizes: number[],
  { turn, starts, flags }: LanesLayout,
): Wat {
  const together = range(turn / lanesOf(precision));
  const keptOf = (member: number): Wat => int(AREAS.end + 16 * layout.size * member);
  /** `advances` is 0 for an input that all share. */
  const move = (array: number, advances: Wat): Wat[] =>
    together.map((member) => {
      const offset: Wat = [
        "i32.mul",
        ["i32.add", get("group"), int(member)],
        ["i32.mul", advances, int(16 * sizes[array])],
      ];
      return ["call", `$move${array}`, ["i32.add", int(starts[array] * bytesOf(precision)), offset], keptOf(member)];
    });
  const spreads = inputs.flatMap((_, input): Wat[] => {
    const [array, flag] = [outputs.length + input, int(flags + input)];
    const spreading = [
      ...move(array, ["i32.shr_u", get("flag"), int(1)]),
      ["i32.store8", flag, ["i32.and", get("flag"), int(2)]] satisfies Wat,
    ];
    return starts[array] < 0 ? [] : [when(["local.tee", "$flag", ["i32.load8_u", flag]], ...spreading)];
  });
  const verdicts = together.flatMap((member): Wat[] => [
    set("flag", [`i${8 * bytesOf(precision)}x${lanesOf(precision)}.bitmask`, ["v128.not", get(`sure${member}`)]]),
    ["i32.store8", `offset=${flags + inputs.length + member}`, get("group"), get("flag")],
    set("any", ["i32.or", get("any"), get("flag")]),
  ]);
  const body: Wat[] = [
    ...spreads,
    ...together.map((member) => set(`sure${member}`, EVERY_LANE)),
    ...calls.flatMap((call) =>
      together.map((member) => set(`sure${member}`, ["v128.and", get(`sure${member}`), call(keptOf(member))])),
    ),
    ...outputs.flatMap((_, output) => move(output, int(1))),
    ...verdicts,
  ];
  return [
    "func",
    ["export", '"run"'],
    param("turns", "i32"),
    ["result", "i32"],
    ...["group", "flag", "any"].map((name) => local(name, "i32")),
    ...together.map((member) => local(`sure${member}`, "v128")),
    ...countedLoop("group", 0, ["i32.mul", get("turns"), int(together.length)], together.length, body),
    get("any"),
  ];
}

/**
 * Exports `run(turns)`, which gives 0 if it is sure of every lane. Otherwise each group's flag has a bit
 * set for each lane that it is unsure of. An input's flag is 2 to have it spread in every turn, or 1 for the next only.
 */
export function lanesModule(graph: Graph, precision: Precision): { module?: Wat; layout: LanesLayout } {
  const plan = new Plan(graph, precision, LANES);
  const distinct = plan.outputs.map((terms) => [...new Set(terms)]);
  const results = distinct.map((terms) => plan.store(terms));
  const parts = wasmParts(plan, results);
  const startOf = (buffer: Buffer): number => parts.layout.starts.get(buffer) ?? 0;
  const read = plan.inputs.map((buffer) => entriesRead(buffer, parts.instructions, results));
  const sizes = [
    ...plan.outputs.map((terms) => terms.length),
    ...plan.inputs.map(({ size }, input) => (read[input].length > 0 ? size : 0)),
  ];
  const layout = lanesLayout(sizes, parts, precision);
  if (isTooLongToAssemble(plan)) return { layout };

  const gathers = plan.outputs.map((terms, output) => {
    const sources = terms.map((term) => startOf(results[output]) + distinct[output].indexOf(term));
    return mover(output, precision, (on) => gather(on, sources));
  });
  const spreads = plan.inputs.map((buffer, input) =>
    mover(results.length + input, precision, (on) => spread(on, buffer.size, startOf(buffer), read[input])),
  );
  return {
    module: [
      "module",
      memoryImport(false),
      ...parts.functions(),
      ...gathers,
      ...spreads,
      runFunction(plan, parts, sizes, layout),
    ],
    layout,
  };
}
