/** With `--calls dependent`, which entries of a call's results the next call waits for. They are the same for every backend. */
import { unpack } from "../../benchmarks/pool.js";
import type { Trial } from "../../benchmarks/trial.js";
import { range } from "../../compiler/ranges.js";
import { factorisationsOf } from "../../reference/factors.js";
import type { Calls } from "../../results/calls.js";
import { CaseFault } from "../fault.js";

export function checkCalls(batch = 1, calls?: Calls): void {
  if (batch > 1 && calls === "dependent")
    throw new CaseFault("unsupported", "takes batches, whose items cannot wait for each other");
}

/** Of each output, the first and the last entry that vary, one of which is nearly always the last to be ready. */
export function awaitedEntries({ graph, pool }: Trial): number[][] {
  // The pool has no right answer for a decomposition's factors, which all vary.
  const answers = factorisationsOf(graph).length > 0 ? undefined : unpack(pool).outputs;
  const awaited = graph.outputs.map(({ rows, cols }, output) => {
    const [size, values] = [rows * cols, answers?.[output].values];
    const varying = range(size).filter(
      (at) => !values || range(pool.size).some((set) => values[set * size + at] !== values[at]),
    );
    return varying.filter((_, at) => at === 0 || at === varying.length - 1);
  });
  return awaited.flat().length > 0 ? awaited : graph.outputs.map(() => [0]);
}
