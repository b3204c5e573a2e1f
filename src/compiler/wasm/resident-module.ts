/** A routine on one matrix that lives in WebAssembly memory. */
import { attemptsAt } from "../attempts.js";
import { canRefuse, isReduction, type Routine, shapesOf, takesFactor } from "../routines.js";
import { rowTarget } from "../targets.js";
import { WasmFunction } from "./function.js";
import { allLanes, get, int, memoryImport, param, type Wat, when } from "./text.js";

/**
 * Exports `run(out, a[, b][, factor])`. A reduction, or a routine that can refuse, gives 1, or 0 with `out`
 * untouched if it is unsure. None if the routine has no generated code.
 */
export function residentModule(routine: Routine, sharedMemory: boolean): Wat | undefined {
  const { operation, precision } = routine;
  const target = rowTarget(precision);
  const operands = ["out", "a", "b"].slice(0, shapesOf(routine).length);
  const answers = canRefuse(operation) || isReduction(operation);
  const signature: Wat[] = [
    ...operands.map((name) => param(name, "i32")),
    ...(takesFactor(operation) ? [param("factor", precision)] : []),
    ...(answers ? [["result", "i32"] satisfies Wat] : []),
  ];
  const functions = attemptsAt(routine, target).map((tree, at, all): Wat => {
    const next: Wat = at + 1 < all.length ? ["call", `$attempt${at + 1}`, ...operands.map(get)] : int(0);
    const writer = new WasmFunction(target, precision, (mask) => [when(["i32.eqz", allLanes(mask)], ["return", next])]);
    const body = writer.statements(tree);
    return ["func", `$attempt${at}`, ...signature, ...writer.locals, ...body, ...(answers ? [int(1)] : [])];
  });
  if (functions.length === 0) return undefined;
  return ["module", memoryImport(sharedMemory), ...functions, ["export", '"run"', ["func", "$attempt0"]]];
}
