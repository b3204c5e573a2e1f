/** One backend of the native runtime, as the harness's own process sees it. */

import type { Precision } from "../../backends/backend.js";
import { unpack } from "../../benchmarks/pool.js";
import type { Trial } from "../../benchmarks/trial.js";
import type { Graph } from "../../language/graph.js";
import type { Calls } from "../../results/calls.js";
import type { BackendInfo, Manner } from "../protocol.js";

/** A case that is ready for a worker to open. */
export interface BuiltCase {
  addon: string;
  /** The numbers of the addon's loops among which the worker chooses. */
  variants: number[];
  batch: number;
  manner: Manner;
  /** The members that the loop calls. */
  calls: { factory: string }[];
}

export type NativeTrial = Trial & { built?: BuiltCase };

/** `manner` and `build` throw a `CaseFault` for a case that the backend cannot run. */
export interface NativeBackend {
  describe(): Promise<BackendInfo>;
  manner(graph: Graph, precision: Precision): Promise<Manner>;
  build(trial: Trial, calls: Calls): Promise<BuiltCase>;
  /** The files that its code comes from. */
  files(): Promise<string[]>;
}

/** An input that is the same in every set is one matrix, as in a user's program. */
export function sharedInputs({ pool }: Trial): boolean[] {
  return unpack(pool).inputs.map((numbers, slot) =>
    numbers.every((value, at) => Object.is(value, numbers[at % pool.inputs[slot]])),
  );
}
