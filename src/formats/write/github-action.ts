import { withCalls } from "../../results/calls.js";
import { hasUnsettledTime, intervalText } from "../../results/figures.js";
import { isTimed, keyLabel } from "../../results/keys.js";
import type { Results } from "../../results/schema.js";
import { tidy } from "../../results/statistics.js";
import { toJson } from "./json.js";

/** For github-action-benchmark's `customSmallerIsBetter`. It reads a missing time as 0, so those rows are left out. */
export function toGithubAction({ results, settings }: Results): string {
  return toJson(
    results.filter(isTimed).map((result) => ({
      name: withCalls(keyLabel(result), settings),
      unit: "ns",
      value: result.medianNs,
      range: hasUnsettledTime(result) ? undefined : `± ${tidy((result.highNs - result.lowNs) / 2, 3)}`,
      extra: `95% interval: ${intervalText(result)}${result.batch > 1 ? `; throughput in batches of ${result.batch}` : ""}`,
    })),
  );
}
