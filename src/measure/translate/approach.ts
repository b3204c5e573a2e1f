/** How one backend runs one formula: whole, if it can compile it, and otherwise step by step. */
import type { Backend, Precision } from "../../backends/backend.js";
import type { Graph } from "../../language/graph.js";
import { CaseFault } from "../fault.js";
import type { Manner } from "../protocol.js";
import { type BackendCall, type CallList, functionFrom, type Held } from "./calls.js";
import { ordered } from "./ordering.js";
import { stepByStep } from "./step-by-step.js";
import { stretchFunctions } from "./stretch-source.js";

export interface Approach {
  manner: Manner;
  calls: BackendCall[];
  constants: CallList["constants"];
  /** Takes the place of the backend's own. */
  matrix?: Backend["matrix"];
  outputs: Held[];
}

/** A fused formula is one call, on an object of all its inputs and an object of all its outputs. */
function fusedApproach(backend: Backend, graph: Graph, precision: Precision): Approach | undefined {
  const name = `fuse(${graph.name})`;
  const run = functionFrom(backend, "fuse", name, [graph, precision]);
  if (typeof run === "string") return undefined;
  const [given, result] = [0, 1].map((id) => ({ id, rows: 0, cols: 0 }));
  return {
    manner: { fused: true },
    matrix: Reflect.get(run, "matrix"),
    calls: [{ factory: "fuse", name, run, operands: [given], results: [result] }],
    constants: [],
    outputs: [result],
  };
}

export function mannerOf(list: CallList): Manner {
  const composed = [...new Set(list.composed)].join("; ");
  return composed ? { composed } : {};
}

export function approachFor(backend: Backend, graph: Graph, precision: Precision): Approach {
  if (!backend.precisions.includes(precision)) {
    throw new CaseFault("unsupported", `offers ${backend.precisions.join(" and ")} only`);
  }
  const fused = fusedApproach(backend, graph, precision);
  if (fused) return fused;
  const { list, outputs, stretches } = stepByStep(backend, graph, precision, ordered);
  if (stretches.length > 0) {
    const { runs, manner } = stretchFunctions(stretches, list);
    for (const [at, { call }] of stretches.entries()) call.run = runs[at];
    list.composed.push(manner);
  }
  return { manner: mannerOf(list), calls: list.calls, constants: list.constants, outputs };
}
