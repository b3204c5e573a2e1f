/** A formula on a batch in WebAssembly. */
import type { Graph } from "../../language/graph.js";
import type { Precision } from "../routines.js";
import { LANES, rowTarget } from "../targets.js";
import { functionsOf } from "../wasm/program.js";
import { memoryImport, type Wat } from "../wasm/text.js";
import { lanesProgram } from "./lanes-program.js";
import type { LanesLayout } from "./lanes-workspace.js";
import { Plan } from "./plan.js";
import { isTooLongToAssemble, wasmParts } from "./wasm-parts.js";

export function lanesModule(graph: Graph, precision: Precision): { module?: Wat; layout: LanesLayout } {
  const plan = new Plan(graph, precision, LANES);
  const results = plan.outputs.map((terms) => plan.memory.store([...new Set(terms)]));
  const parts = wasmParts(plan, results);
  const { space, program } = lanesProgram(plan, results, parts, rowTarget(precision));
  const { chunk, starts, flags, bytes, lanes } = space;
  const layout = { chunk, starts, flags, bytes, lanes };
  if (isTooLongToAssemble(plan)) return { layout };
  return { module: ["module", memoryImport(false), ...parts.routines(), ...functionsOf(program(), precision)], layout };
}
