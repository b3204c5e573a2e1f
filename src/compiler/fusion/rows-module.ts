/** A formula on one set of matrices in WebAssembly, for those with enough dense work to repay the copying. */
import type { Graph } from "../../language/graph.js";
import { AREAS } from "../limits.js";
import { bytesOf, decomposes, type Precision } from "../routines.js";
import { rowTarget } from "../targets.js";
import { EVERY_LANE, maskedFunction, narrowTo } from "../wasm/masked-routine.js";
import { allLanes, get, int, local, memoryImport, param, set, type Wat } from "../wasm/text.js";
import { Plan } from "./plan.js";
import { isTooLongToAssemble, wasmParts } from "./wasm-parts.js";
import { isLeftToLoops, workOf } from "./work.js";

export interface RowsLayout {
  /** Where each output and then each input lies in the workspace, in entries. */
  places: [start: number, size: number][];
  /** Of the workspace, which starts at `AREAS.end`. */
  bytes: number;
}

/** What copying costs, as the multiplications that take as much longer in JavaScript than in WebAssembly. */
const COPYING = { array: 200, entry: 1 };

const SMALLEST_GAINING = 5;
const CAREFUL_SLOWDOWN = 20;

/** Exports `run()`, which gives 1, or 0 if it is unsure. None where JavaScript is the faster. */
export function rowsModule(graph: Graph, precision: Precision): { module: Wat; layout: RowsLayout } | undefined {
  // Planning takes a while, and no formula of small matrices alone could gain.
  if (graph.steps.every(({ rows, cols }) => Math.max(rows, cols) < SMALLEST_GAINING)) return undefined;
  const plan = new Plan(graph, precision, rowTarget(precision));
  const results = plan.outputs.map((terms) => plan.memory.store(terms));
  const arrays = [...results, ...plan.inputs];
  if (isTooLongToAssemble(plan)) return undefined;
  // A decomposition works on single entries, so JavaScript is as fast.
  const work = plan.routines
    .filter(({ operation }) => !decomposes(operation))
    .reduce((total, each) => total + workOf(each) * (isLeftToLoops(each) ? CAREFUL_SLOWDOWN : 1), 0);
  if (work < arrays.reduce((total, { size }) => total + COPYING.array + COPYING.entry * size, 0)) return undefined;

  const { layout, routines, trees } = wasmParts(plan, results);
  const parts = trees().map((tree, at) =>
    maskedFunction(`part${at}`, [param("kept", "i32")], tree, plan.target, precision),
  );
  const run: Wat = [
    "func",
    ["export", '"run"'],
    ["result", "i32"],
    local("sure", "v128"),
    set("sure", EVERY_LANE),
    ...parts.map((_, at) => narrowTo(["call", `$part${at}`, int(AREAS.end)])),
    allLanes(get("sure")),
  ];
  return {
    module: ["module", memoryImport(false), ...routines(), ...parts, run],
    layout: {
      places: arrays.map((buffer) => [layout.starts.get(buffer) ?? 0, buffer.size]),
      bytes: layout.size * bytesOf(precision),
    },
  };
}
