/**
 * A formula on a batch, in no language yet. The program spreads a turn of groups over the lanes, takes them all through each of the
 * formula's parts, and gathers the outputs.
 */
import { Machine } from "../machine.js";
import {
  add,
  type BatchProgram,
  type Command,
  type Integer,
  lesser,
  multiply,
  or,
  type Procedure,
  set,
} from "../program.js";
import { range } from "../ranges.js";
import { lanesOf } from "../routines.js";
import type { Target } from "../targets.js";
import type { Instruction } from "./instructions.js";
import { gather, laneStarts, spread } from "./lane-moves.js";
import { type LanesWorkspace, workspaceFor } from "./lanes-workspace.js";
import type { Plan } from "./plan.js";
import type { Buffer } from "./terms.js";
import type { WasmParts } from "./wasm-parts.js";

function entriesLoaded(buffer: Buffer, instructions: Instruction[], results: Buffer[]): number[] {
  const isWhole =
    results.includes(buffer) || instructions.some((each) => each.kind === "call" && each.buffers.includes(buffer));
  const loaded = new Set(
    instructions.flatMap((each) => (each.kind === "load" && each.cell.buffer === buffer ? each.cell.index : [])),
  );
  return range(buffer.size).filter((index) => isWhole || loaded.has(index));
}

const eachGroup = ({ step }: LanesWorkspace, body: Command[]): Command => ({
  kind: "repeat",
  name: "kept",
  step,
  end: "end",
  isExact: true,
  body,
});

/** It takes a turn's groups, from `kept` up to `end`. */
function overGroups(name: string, more: string[], target: Target, space: LanesWorkspace, body: Command[]): Procedure {
  return {
    name,
    parameters: ["kept", "end", ...more],
    variables: laneStarts(space.lanes),
    target,
    body: [eachGroup(space, body)],
  };
}

/** Lanes beyond the `last` matrix repeat it, so that nothing past it is touched. */
function mover(array: number, isOutput: boolean, on: Machine, space: LanesWorkspace): Procedure {
  const starts = laneStarts(space.lanes)
    .slice(0, space.lanes)
    .flatMap((start, lane) => [
      set(start, lane === 0 ? "item" : lesser("item", "last")),
      set("item", add("item", "stride")),
      ...(isOutput
        ? [set(start, { kind: "choice", test: { kind: "isSure", lane }, ifSet: start, ifZero: "waste" })]
        : []),
    ]);
  const body: Command[] = [...starts, { kind: "compute", tree: on.body }];
  return overGroups(`move${array}`, ["item", "stride", "last", "waste"], on.target, space, body);
}

function entry(outputs: number, parts: number, target: Target, space: LanesWorkspace): Procedure {
  const { starts, turn, flags, waste, kept, step, lanes } = space;
  const own = (offset: number): Integer => add("base", offset);
  const strideOf = (array: number): Integer => ({ kind: "stored", base: "base", offset: 8 * array + 4 });
  const invoke = (name: string, ...more: Integer[]): Command => ({
    kind: "invoke",
    name,
    operands: [own(kept), "end", ...more],
  });
  const move = (array: number): Command => {
    const addressOf = (item: Integer): Integer =>
      add({ kind: "stored", base: "base", offset: 8 * array }, multiply(item, strideOf(array)));
    return invoke(`move${array}`, addressOf("first"), strideOf(array), addressOf(add("count", -1)), own(waste));
  };
  // An input that all share stays where the first turn has spread it.
  const spreads = starts.flatMap((start, array): Command[] =>
    array < outputs || start < 0
      ? []
      : [{ kind: "when", test: or(strideOf(array), { kind: "isZero", x: "first" }), body: [move(array)] }],
  );
  const items = lesser({ kind: "subtract", x: "count", y: "first" }, turn);
  const verdict: Command[] = [
    set("flag", { kind: "unsureLanes" }),
    { kind: "storeByte", base: add("base", "group"), offset: flags, value: "flag" },
    { kind: "trustLanes" },
    set("group", add("group", 1)),
    set("any", or("any", "flag")),
  ];
  const oneTurn = [
    set("end", add(own(kept), multiply({ kind: "divide", x: add(items, lanes - 1), y: lanes }, step))),
    ...spreads,
    ...range(parts).map((part) => invoke(`part${part}`)),
    ...range(outputs).map(move),
    set("kept", own(kept)),
    eachGroup(space, verdict),
  ];
  return {
    name: "run",
    parameters: ["base", "count"],
    variables: ["first", "kept", "end", "group", "flag", "any"],
    target,
    body: [
      set("kept", own(kept)),
      set("end", own(kept + (step * turn) / lanes)),
      eachGroup(space, [{ kind: "trustLanes" }]),
      { kind: "repeat", name: "first", step: turn, end: "count", body: oneTurn },
    ],
    result: "any",
  };
}

/**
 * Its entry is `run(workspace, count)`, which gives 0 if it is sure of every item. It writes no output of the others. `results` hold each
 * output's distinct terms, and `rows` is the target that moves matrices into and out of the lanes.
 */
export function lanesProgram(
  plan: Plan,
  results: Buffer[],
  parts: WasmParts,
  rows: Target,
): { space: LanesWorkspace; program(): BatchProgram } {
  const { target, precision, inputs, outputs } = plan;
  const startOf = (buffer: Buffer): number => parts.layout.starts.get(buffer) ?? 0;
  const read = inputs.map((buffer) => entriesLoaded(buffer, parts.instructions, results));
  const sizes = [
    ...outputs.map((terms) => terms.length),
    ...inputs.map(({ size }, input) => (read[input].length > 0 ? size : 0)),
  ];
  const space = workspaceFor(sizes, parts.layout.size, lanesOf(precision, target.vectorBytes), target.vectorBytes);
  const moving = (array: number, emit: (on: Machine) => void): Procedure => {
    const on = new Machine(rows);
    emit(on);
    return mover(array, array < outputs.length, on, space);
  };
  const program = (): BatchProgram => {
    const computing = parts
      .trees()
      .map((tree, part) => overGroups(`part${part}`, [], target, space, [{ kind: "compute", tree }]));
    const gathers = outputs.map((terms, output) => {
      const distinct = [...new Set(terms)];
      return moving(output, (on) =>
        gather(
          on,
          terms.map((term) => startOf(results[output]) + distinct.indexOf(term)),
        ),
      );
    });
    const spreads = inputs.map((buffer, input) =>
      moving(outputs.length + input, (on) => spread(on, buffer.size, startOf(buffer), read[input])),
    );
    return {
      procedures: [...computing, ...gathers, ...spreads, entry(outputs.length, computing.length, target, space)],
      maskOffset: space.step - target.vectorBytes,
    };
  };
  return { space, program };
}
