import { withCalls } from "../../results/calls.js";
import { hasUnsettledTime } from "../../results/figures.js";
import { isTimed, keyLabel } from "../../results/keys.js";
import type { Results, TimedResult } from "../../results/schema.js";
import { toJson } from "./json.js";

function measuresOf(result: TimedResult): object {
  const interval = !hasUnsettledTime(result) && { lower_value: result.lowNs, upper_value: result.highNs };
  return { latency: { value: result.medianNs, ...interval } };
}

const byName = ({ results, settings }: Results, entryOf: (result: TimedResult) => object): string =>
  toJson(
    Object.fromEntries(
      results.filter(isTimed).map((result) => [withCalls(keyLabel(result), settings), entryOf(result)]),
    ),
  );

/** Version 0 of the Bencher Metric Format, in nanoseconds. */
export const toBencher = (data: Results): string => byName(data, measuresOf);

/** Version 1 gives each name a list of variants. Here it has one, so that a project's names stay as they were. */
export const toBencherV1 = (data: Results): string => byName(data, (result) => [{ measures: measuresOf(result) }]);
