/** A whole run: select, verify, measure, and write the files. */
import { setImmediate } from "node:timers/promises";
import { findBackend } from "./backends/registry.js";
import { obtainBackends } from "./backends/releases.js";
import { shardOf } from "./benchmarks/select.js";
import { forCases, joinedBackends, loadWorkload } from "./benchmarks/workload.js";
import { toCsv } from "./formats/write/csv.js";
import { toJson } from "./formats/write/json.js";
import { describeAncestry } from "./git.js";
import { checkOptions, type Options, type RunOptions } from "./measure/options.js";
import { warningsAbout, withBackends } from "./measure/schedule/backends.js";
import { loadTasks } from "./measure/schedule/bench-tasks.js";
import { caseEntries, taskEntries } from "./measure/schedule/entries.js";
import { describeEnvironment, pinningOf } from "./measure/schedule/environment.js";
import { effortFor, race, SPARE_MS } from "./measure/schedule/race.js";
import type { Progress } from "./measure/schedule/rounds.js";
import { type OutputFolder, withOutputFolder } from "./output-folder.js";
import { resultsPage } from "./report/pages/results.js";
import { distinct } from "./results/keys.js";
import { METHOD } from "./results/machine.js";
import { machinesOf } from "./results/merge.js";
import { type Results, resultsOf } from "./results/schema.js";

export const RUN_FILES = ["results.json", "results.csv", "report.html"] as const;

export async function runWith(
  options: Options,
  folder: OutputFolder<(typeof RUN_FILES)[number]> | undefined,
  onProgress: (progress: Progress) => void,
): Promise<{ data: Results; written: boolean }> {
  const { suite, operation, bench, filter, shape, precision, seed, quick, calls, timeout, shard, signal } = options;
  const workload = await loadWorkload(options);
  const { cases, leftOut } = workload;
  const formulas = distinct(cases.flatMap(({ operation }) => (operation.file ? operation.name : [])));
  const backend = joinedBackends(options.backend, cases, options.runtime);
  const say = (doing: string): void => onProgress({ share: 0, doing });
  const sources = (await obtainBackends(backend, findBackend, { ...options, say })).map((each) =>
    forCases(each, cases),
  );
  const settings = {
    suite,
    operation,
    ...(bench.length > 0 && { bench, filter: filter?.source }),
    shape,
    precision,
    backend,
    seed,
    quick,
    calls,
    timeout,
    shard,
    ...(formulas.length > 0 && { formulas }),
    ...(leftOut.length > 0 && { leftOut }),
    method: METHOD,
  };
  let data = resultsOf({ complete: false, settings, results: [] });
  const save = (page?: () => string): boolean =>
    folder?.write({ "results.json": toJson(data), "results.csv": toCsv(data), "report.html": page?.() }) === true;

  // Right answers take seconds to work out, which the backends can spend loading.
  const drawPools = async (): Promise<void> => {
    for (const one of cases) {
      await setImmediate(undefined, { signal });
      workload.trialOf(one);
    }
  };

  try {
    await withBackends(sources, { ...options, meanwhile: drawPools }, async (backends, host, supervise) => {
      const { runtime } = host;
      const benches = await loadTasks(options, supervise);
      const tasks = shardOf(benches.tasks, shard, cases.length > 0);
      const entries = [...caseEntries(workload, backends), ...taskEntries(tasks, supervise)];
      const [effort, warnings] = [
        effortFor(quick, cases.length * backends.length, tasks.length, calls),
        [...warningsAbout(backends, runtime), ...benches.warnings],
      ];
      data.settings = { ...settings, ...effort, ...(warnings.length > 0 && { warnings }) };
      const environment = { ...describeEnvironment(runtime, backends), ...describeAncestry(process.cwd()) };
      const plan = { effort, seed, spareMs: quick ? 0 : SPARE_MS, now: () => performance.now() };
      await race(entries, plan, {
        progress: onProgress,
        results(results) {
          if (signal?.aborted && results.every(({ status }) => status === "unsupported")) return;
          data = { ...data, environment: { ...environment, ...pinningOf(host) }, results };
          save();
        },
      });
      data.complete = true;
    });
  } catch (error) {
    if (!signal?.aborted) throw error;
  }
  const page = (): string => resultsPage(machinesOf([{ file: "results.json", data }]));
  return { data, written: data.results.length > 0 && save(page) };
}

/** Verifies and times the selected backends. It prints nothing; a wrong or failing backend is a result, not an error. */
export async function run(options: RunOptions = {}): Promise<Results> {
  const checked = checkOptions(options);
  const into = async (folder?: OutputFolder<string>): Promise<Results> =>
    (await runWith(checked, folder, () => {})).data;
  return checked.out === undefined ? into() : withOutputFolder(checked.out, RUN_FILES, into);
}
