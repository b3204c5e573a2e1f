import { hasUnsettledTime } from "../../results/figures.js";
import { isTimed, keyLabel } from "../../results/keys.js";
import type { Results } from "../../results/schema.js";
import { toJson } from "./json.js";

/** The Bencher Metric Format, in nanoseconds. */
export function toBencher({ results }: Results): string {
  const entries = results.filter(isTimed).map((result) => [
    keyLabel(result),
    {
      latency: {
        value: result.medianNs,
        ...(!hasUnsettledTime(result) && { lower_value: result.lowNs, upper_value: result.highNs }),
      },
    },
  ]);
  return toJson(Object.fromEntries(entries));
}
