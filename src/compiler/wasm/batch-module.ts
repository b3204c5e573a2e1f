/** A routine on a batch: it goes through the groups, each of which holds one matrix in every lane. */
import { attemptsAt } from "../attempts.js";
import { AREAS } from "../limits.js";
import { bytesOf, lanesOf, lengthsOf, type Routine } from "../routines.js";
import { LANES } from "../targets.js";
import { WasmFunction } from "./function.js";
import { maskedAttempt, retryLanes, whenUnsure } from "./masked-routine.js";
import { allLanes, countedLoop, get, int, local, memoryImport, param, set, type Wat, when } from "./text.js";

const OPERANDS = ["out", "a", "b"];

/** Tries the next attempt on a group that went aside, and if that settles every lane, moves it to `out`. */
function retry(routine: Routine, next: string): Wat[] {
  const move: Wat = [
    "v128.store",
    ["i32.add", get("next_out"), get("at")],
    ["v128.load", `offset=${AREAS.result}`, get("at")],
  ];
  return [
    ...retryLanes(routine, next, int(AREAS.result)),
    when(allLanes(get("sure")), ...countedLoop("at", 0, int(16 * lengthsOf(routine)[0]), 16, [move])),
  ];
}

/**
 * Exports `run(out, a, b, groups, factor)`. Lanes that no attempt is sure of go to the imported `settle`. None if
 * the routine has no generated code.
 */
export function batchModule(routine: Routine, sharedMemory: boolean): Wat | undefined {
  const { precision } = routine;
  const [first, ...later] = attemptsAt(routine, LANES, "attempt");
  if (first === undefined) return undefined;
  const sizes = lengthsOf(routine);
  // Unless every lane is sure, the results go aside, and the inputs stay as they were.
  const writer = new WasmFunction(LANES, precision, (mask) => [
    set("sure", mask),
    set("out", ["select", get("out"), int(AREAS.result), allLanes(get("sure"))]),
  ]);
  const sureBits: Wat = [`i${8 * bytesOf(precision)}x${lanesOf(precision)}.bitmask`, get("sure")];
  const settle = whenUnsure(["call", "$settle", ...OPERANDS.map((name) => get(`next_${name}`)), sureBits]);
  const whereUnsure = first.next ? whenUnsure(...retry(routine, first.next), settle) : settle;
  const group: Wat[] = [
    ...OPERANDS.map((name) => set(name, get(`next_${name}`))),
    ...writer.statements(first.tree),
    ...(first.tree.some(({ kind }) => kind === "require") ? [whereUnsure] : []),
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
  return [
    "module",
    memoryImport(sharedMemory),
    imported,
    run,
    ...later.map((attempt) => maskedAttempt(routine, attempt, LANES)),
  ];
}
