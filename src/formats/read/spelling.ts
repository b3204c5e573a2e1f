/** Names that matmark knows, in a stored file that someone has typed or edited: " GEMM " is gemm. */
import { PRECISIONS } from "../../backends/backend.js";
import { BUILT_IN_NAMES, DEFAULT_NAMES } from "../../backends/registry.js";
import { OPERATIONS } from "../../benchmarks/registry.js";
import { isTask, keyOf } from "../../results/keys.js";
import type { Result, Results } from "../../results/schema.js";
import { UNNAMED_BACKEND } from "../benchmark-names.js";

const folded = (text: string): string => text.trim().toLowerCase().replace("×", "x");

/** Any other name is its owner's, and stays as it is. */
const known = (text: string, names: readonly string[]): string => names.find((name) => name === folded(text)) ?? text;

export function respelt(data: Results): Results {
  const operations = OPERATIONS.map(({ name }) => name);
  const { formulas = [] } = data.settings;
  // Where the file does not say what ran, "Eigen" is more likely a user's own backend than the optional one.
  const builtIn = BUILT_IN_NAMES.filter((name) => (data.settings.backend ?? DEFAULT_NAMES).includes(name));
  const taken = new Set(data.results.map(keyOf));
  const results = data.results.map((result): Result => {
    if (result.backend === UNNAMED_BACKEND || isTask(result)) return result;
    const spelt = {
      ...result,
      operation: formulas.includes(result.operation) ? result.operation : known(result.operation, operations),
      shape: /^\d+x\d+$/.test(folded(result.shape)) ? folded(result.shape) : result.shape,
      precision: known(result.precision, PRECISIONS),
    };
    // A user's "Naive" may have raced the built-in one.
    const renamed = { ...spelt, backend: known(result.backend, builtIn) };
    return taken.has(keyOf(renamed)) ? spelt : renamed;
  });
  return { ...data, results };
}
