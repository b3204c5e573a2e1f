import { checked } from "./formats/read/checked.js";
import { readResults } from "./formats/read/results-file.js";
import { respelt } from "./formats/read/spelling.js";
import { type CompareOptions, compareStored } from "./results/compare-stored.js";
import type { Comparison } from "./results/comparison.js";
import { type Results, resultsSchema } from "./results/schema.js";

/** Compares two runs, each given as what `run` returned or as the path of a results file. */
export function compare(base: Results | string, head: Results | string, options: CompareOptions = {}): Comparison {
  const notes: string[] = [];
  const [before, after] = Object.entries({ base, head }).map(([name, side]) =>
    typeof side === "string"
      ? { label: side, data: readResults(side, {}, (note) => notes.push(note)) }
      : { label: name, data: respelt(checked(resultsSchema, side, `${name} is not matmark results: `)) },
  );
  const comparison = compareStored(before.data, after.data, [before.label, after.label], options);
  return { ...comparison, warnings: [...comparison.warnings, ...notes] };
}
