/** A routine on one matrix that lives in WebAssembly memory. */
import { attemptsAt } from "../attempts.js";
import { argumentsOf, canRefuse, isReduction, type Routine } from "../routines.js";
import { rowTarget } from "../targets.js";
import { WasmFunction } from "./function.js";
import { routineParams } from "./masked-routine.js";
import { allLanes, get, int, memoryImport, type Wat, when } from "./text.js";

/**
 * Exports `run(out, a[, b][, factor])`. A reduction, or a routine that can refuse, gives 1, or 0 with `out`
 * untouched if it is unsure. None if the routine has no generated code.
 */
export function residentModule(routine: Routine, sharedMemory: boolean): Wat | undefined {
  const { operation, precision } = routine;
  const target = rowTarget(precision);
  const answers = canRefuse(operation) || isReduction(operation);
  const signature: Wat[] = [...routineParams(routine), ...(answers ? [["result", "i32"] satisfies Wat] : [])];
  const functions = attemptsAt(routine, target, "attempt").map(({ name, tree, next }): Wat => {
    const unsure: Wat = ["return", next ? ["call", `$${next}`, ...argumentsOf(routine).map(get)] : int(0)];
    const writer = new WasmFunction(target, precision, (mask) => [when(["i32.eqz", allLanes(mask)], unsure)]);
    const body = writer.statements(tree);
    return ["func", `$${name}`, ...signature, ...writer.locals, ...body, ...(answers ? [int(1)] : [])];
  });
  if (functions.length === 0) return undefined;
  return ["module", memoryImport(sharedMemory), ...functions, ["export", '"run"', ["func", "$attempt"]]];
}
