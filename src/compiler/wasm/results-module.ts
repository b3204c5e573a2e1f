/** A routine with several results, on one resident matrix or on a batch. */
import { attemptsAt } from "../attempts.js";
import { AREAS } from "../limits.js";
import { Machine } from "../machine.js";
import { bytesOf, lanesOf, lengthsOf, type Routine, resultShapesOf } from "../routines.js";
import type { Target } from "../targets.js";
import { at } from "../tree.js";
import { WasmFunction } from "./function.js";
import { maskedAttempt, whenUnsure } from "./masked-routine.js";
import { get, int, local, memoryImport, param, set, type Wat, when } from "./text.js";

/** Up to this many vectors are copied without a loop. */
const UNROLLED = 64;

/**
 * Exports `run(a, groups, ...results)`, which gives 0 for a refusal. The results go aside first, so that one may be the
 * input. The imported `settle` mends the lanes there that are not `sure`, and gives 0 to refuse.
 */
export function resultsModule(routine: Routine, target: Target, sharedMemory: boolean): Wat {
  const { precision } = routine;
  const attempts = attemptsAt(routine, target, "attempt", true);
  const sizes = resultShapesOf(routine).map(([rows, cols]) => rows * cols);
  const on = new Machine(target);
  let start = 0;
  for (const [which, size] of sizes.entries()) {
    const [whole, rest] = [Math.floor(size / on.width), size % on.width];
    const copy = (first: number, count: number, ...turn: [] | [Parameters<typeof at>[2]]): void =>
      on.store(at(`out${which}`, first, ...turn), count, on.load(at("out", start + first, ...turn), count));
    on.loop(0, whole, (turn) => copy(0, on.width, [turn, on.width]), whole <= UNROLLED);
    if (rest > 0) copy(size - rest, rest);
    start += size;
  }
  const writer = new WasmFunction(target, precision, () => []);
  const copies = writer.statements(on.body);

  const pointers = new Map([
    ["a", lengthsOf(routine)[1]],
    ...sizes.map((size, which): [string, number] => [`out${which}`, size]),
  ]);
  const sureBits: Wat = [`i${8 * bytesOf(precision)}x${lanesOf(precision)}.bitmask`, get("sure")];
  const group: Wat[] = [
    ...attempts.slice(0, 1).map(({ name }) => set("sure", ["call", `$${name}`, get("out"), get("a")])),
    whenUnsure(when(["i32.eqz", ["call", "$settle", get("out"), get("a"), int(0), sureBits]], ["return", int(0)])),
    ...copies,
    ...[...pointers].map(([name, size]) => set(name, ["i32.add", get(name), int(16 * size)])),
    ["br_if", 0, ["local.tee", "$groups", ["i32.sub", get("groups"), int(1)]]],
  ];
  const [first, ...results] = pointers.keys();
  return [
    "module",
    memoryImport(sharedMemory),
    ["import", '"kernel"', '"settle"', ["func", "$settle", ["param", "i32", "i32", "i32", "i32"], ["result", "i32"]]],
    ...attempts.map((attempt) => maskedAttempt(routine, attempt, target)),
    [
      "func",
      ["export", '"run"'],
      ...[first, "groups", ...results].map((name) => param(name, "i32")),
      ["result", "i32"],
      local("out", "i32"),
      local("sure", "v128"),
      ...writer.locals,
      set("out", int(AREAS.result)),
      when(get("groups"), ["loop", ...group]),
      int(1),
    ],
  ];
}
