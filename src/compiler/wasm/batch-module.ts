/** A routine on a batch: it goes through the groups, each of which holds one matrix in every lane. */
import { attemptsAt } from "../attempts.js";
import { AREAS } from "../limits.js";
import { bytesOf, lanesOf, type Routine, shapesOf } from "../signatures.js";
import { LANES } from "../targets.js";
import type { Statement } from "../tree.js";
import { WasmFunction } from "./function.js";
import { allLanes, countedLoop, get, int, local, memoryImport, param, set, type Wat, when } from "./text.js";

const OPERANDS = ["out", "a", "b"];

const whenUnsure = (...body: Wat[]): Wat => when(["i32.eqz", allLanes(get("sure"))], ...body);

/** Tries the second attempt on a group, and keeps its results for the lanes that the first was unsure of. */
function retry(entries: number): Wat[] {
  const eachEntry = (body: Wat): Wat[] => countedLoop("at", 0, int(16 * entries), 16, [body]);
  const [first, second] = [AREAS.result, AREAS.a].map((area): Wat => ["v128.load", `offset=${area}`, get("at")]);
  return [
    set("also", ["call", "$second", int(AREAS.a), get("a"), get("b")]),
    ...eachEntry(["v128.store", `offset=${AREAS.result}`, get("at"), ["v128.bitselect", first, second, get("sure")]]),
    set("sure", ["v128.or", get("sure"), get("also")]),
    when(allLanes(get("sure")), ...eachEntry(["v128.store", ["i32.add", get("next_out"), get("at")], first])),
  ];
}

/** It always writes where it is told to, and gives the lanes that it is sure of. */
function secondAttempt({ precision }: Routine, tree: Statement[]): Wat {
  const writer = new WasmFunction(LANES, precision, (mask) => [set("sure", mask)]);
  const body = writer.statements(tree);
  const params = OPERANDS.map((name) => param(name, "i32"));
  return [
    "func",
    "$second",
    ...params,
    ["result", "v128"],
    local("sure", "v128"),
    ...writer.locals,
    ...body,
    get("sure"),
  ];
}

/**
 * Exports `run(out, a, b, groups, factor)`. Lanes that no attempt is sure of go to the imported `settle`. None if
 * the routine has no generated code.
 */
export function batchModule(routine: Routine, sharedMemory: boolean): Wat | undefined {
  const { precision } = routine;
  const [first, second] = attemptsAt(routine, LANES);
  if (first === undefined) return undefined;
  const sizes = shapesOf(routine).map((shape) => (shape ? shape[0] * shape[1] : 0));
  // Unless every lane is sure, the results go aside, and the inputs stay as they were.
  const writer = new WasmFunction(LANES, precision, (mask) => [
    set("sure", mask),
    set("out", ["select", get("out"), int(AREAS.result), allLanes(get("sure"))]),
  ]);
  const sureBits: Wat = [`i${8 * bytesOf(precision)}x${lanesOf(precision)}.bitmask`, get("sure")];
  const settle = whenUnsure(["call", "$settle", ...OPERANDS.map((name) => get(`next_${name}`)), sureBits]);
  const group: Wat[] = [
    ...OPERANDS.map((name) => set(name, get(`next_${name}`))),
    ...writer.statements(first),
    ...(first.some(({ kind }) => kind === "require") ? [second ? whenUnsure(...retry(sizes[0]), settle) : settle] : []),
    ...OPERANDS.map((name, at) => set(`next_${name}`, ["i32.add", get(`next_${name}`), int(16 * (sizes[at] ?? 0))])),
    ["br_if", 0, ["local.tee", "$groups", ["i32.sub", get("groups"), int(1)]]],
  ];
  const run: Wat = [
    "func",
    ["export", '"run"'],
    ...[...OPERANDS.map((name) => `next_${name}`), "groups"].map((name) => param(name, "i32")),
    param("factor", precision),
    ...[...OPERANDS, "at"].map((name) => local(name, "i32")),
    ...["sure", "also"].map((name) => local(name, "v128")),
    ...writer.locals,
    when(get("groups"), ["loop", ...group]),
  ];
  const imported: Wat = ["import", '"kernel"', '"settle"', ["func", "$settle", ["param", "i32", "i32", "i32", "i32"]]];
  return ["module", memoryImport(sharedMemory), imported, run, ...(second ? [secondAttempt(routine, second)] : [])];
}
