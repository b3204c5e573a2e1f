/** All that verifying and timing know of one backend's loop over a case's pool. */
import type { Precision } from "../../backends/backend.js";
import type { Graph } from "../../language/graph.js";
import type { Numbers } from "../../reference/answer.js";
import type { Manner } from "../protocol.js";
import type { CaseMatrices } from "./matrices.js";

export interface TimedLoop {
  readonly graph: Graph;
  readonly precision: Precision;
  readonly approach: { manner: Manner; calls: { factory: string }[] };
  readonly matrices: Pick<CaseMatrices, "batch" | "groups" | "held" | "readInputs" | "free">;
  /** How the backend must lay out its entries, for the message about a result that is transposed. */
  readonly layoutRule: string;
  /** An output of the latest call. */
  output(at: number): Numbers;
  /** Runs groups `from` to `to`, `passes` times. */
  runOrRefuse(passes: number, from: number, to: number): void;
}
