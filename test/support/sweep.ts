// The shortest run that still takes each backend through a real worker: one sweep, small pools and one round.
import { findBackend } from "../../dist/backends/registry.js";
import { selectCases } from "../../dist/benchmarks/select.js";
import { trialCache } from "../../dist/benchmarks/trial.js";
import { checkOptions } from "../../dist/measure/options.js";
import { withBackends } from "../../dist/measure/schedule/backends.js";
import { loadTasks } from "../../dist/measure/schedule/bench-tasks.js";
import { caseEntries, taskEntries } from "../../dist/measure/schedule/entries.js";
import { race } from "../../dist/measure/schedule/race.js";

const PLAN = { effort: { processes: 1, rounds: 1, roundMs: 0.1, windowMs: 0.05 }, seed: 1, spareMs: 0, now: () => 0 };

/** Takes the options of `run`, with paths from `folder`, and gives the results. */
export async function sweep(given, folder = ".") {
  const before = process.cwd();
  process.chdir(folder);
  try {
    const options = checkOptions(given);
    const workload = { cases: selectCases(options), trialOf: trialCache(1, 128) };
    let latest = [];
    await withBackends(
      (workload.cases.length > 0 ? options.backend : []).map((given) => findBackend(given, options.runtime)),
      options,
      async (backends, _runtime, supervise) =>
        race(
          [...caseEntries(workload, backends), ...taskEntries((await loadTasks(options, supervise)).tasks, supervise)],
          PLAN,
          {
            progress() {},
            results(results) {
              latest = results;
            },
          },
        ),
    );
    return latest;
  } finally {
    process.chdir(before);
  }
}

export const ONE_PRODUCT = { operation: "gemm", shape: "4x4", precision: "f64" };

export const outcomesOf = (results) => results.map(({ status, reason }) => reason ?? status);

export const tasksOf = (results) =>
  results.map(({ operation, backend, reason }) => `${operation}: ${backend}${reason ? `: ${reason}` : ""}`);
