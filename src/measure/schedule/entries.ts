/** What a run is to time: each entry becomes one result. */
import type { Workload } from "../../benchmarks/workload.js";
import type { Result } from "../../results/schema.js";
import type { Fault } from "../protocol.js";
import type { LoadedBackend, Supervise } from "./backends.js";
import type { KeyedTask } from "./bench-tasks.js";
import type { Entrant } from "./cells.js";

export interface RaceEntry {
  /** What its result says, with or without a time. Entries of one operation, shape and precision take turns. */
  key: Pick<Result, "operation" | "shape" | "precision" | "backend" | "batch" | "benchFile" | "verified">;
  /** Or why it cannot run. */
  entrant: Entrant | Fault;
  /** The same for all entries whose workers are best alive together. */
  workerSet: string;
  ownMemory?: boolean;
}

export function caseEntries(
  { cases, trialOf }: Pick<Workload, "cases" | "trialOf">,
  backends: LoadedBackend[],
): RaceEntry[] {
  return cases.flatMap((one) =>
    backends.map(({ name, batch, ownMemory, precisions, supervisor }): RaceEntry => {
      const { operation, shape, precision } = one;
      return {
        key: { operation: operation.name, shape, precision, backend: name, batch },
        entrant: precisions.includes(precision)
          ? { supervisor: supervisor.for(precision), trial: trialOf(one) }
          : { status: "unsupported", reason: `offers ${precisions.join(" and ")} only` },
        workerSet: precision,
        ownMemory,
      };
    }),
  );
}

/** Each task has processes of its own, so that no other task has taught the engine anything. */
export function taskEntries(tasks: KeyedTask[], supervise: Supervise): RaceEntry[] {
  return tasks.map(({ key, file, source }) => ({
    key: { ...key, batch: 1, benchFile: file, verified: false },
    entrant: "status" in source ? source : { supervisor: supervise(source) },
    workerSet: key.operation,
  }));
}
