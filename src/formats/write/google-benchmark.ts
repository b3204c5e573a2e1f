/** Google Benchmark's JSON. What it has no field for is kept under `matmark` keys. */
import { median } from "simple-statistics";
import { isTimed } from "../../results/keys.js";
import type { Results, TimedResult } from "../../results/schema.js";
import { tidy } from "../../results/statistics.js";
import { nameFromKey } from "../benchmark-names.js";
import { toJson } from "./json.js";

/** A repetition for each round; the median alone where the rounds are not there to give it. */
function rowsFor(result: TimedResult, family: number): object[] {
  const { operation, shape, precision, backend, batch, fused, composed, ownMemory, bytesPerCall, roundsNs, medianNs } =
    result;
  const times = roundsNs.length > 0 && tidy(median(roundsNs), 15) === medianNs ? roundsNs : [medianNs];
  const name = nameFromKey(result);
  return times.map((ns, index) => ({
    name,
    family_index: family,
    per_family_instance_index: 0,
    run_name: name,
    run_type: "iteration",
    repetitions: times.length,
    repetition_index: index,
    threads: 1,
    // The time is per call already, and only real time is measured; compare.py needs both fields.
    iterations: 1,
    real_time: ns,
    cpu_time: ns,
    time_unit: "ns",
    matmark: { operation, shape, precision, backend, batch, fused, composed, ownMemory, bytesPerCall },
  }));
}

export function toGoogleBenchmark({ environment, settings, results }: Results): string {
  const matmark = { environment, settings, untimed: results.filter((result) => !isTimed(result)) };
  return toJson({
    context: {
      date: environment.time,
      executable: "matmark",
      num_cpus: environment.cores,
      json_schema_version: 1,
      matmark,
    },
    benchmarks: results.filter(isTimed).flatMap(rowsFor),
  });
}
