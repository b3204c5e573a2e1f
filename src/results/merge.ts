/** Sorts result files into machines, and each machine's files into runs. Another kind of calls counts as another machine. Nothing is ever averaged across files. */
import { callsOf, withCalls } from "./calls.js";
import { distinct, keyOf } from "./keys.js";
import { isSameMachine, machineLabel, methodOf } from "./machine.js";
import { inCommitOrder, type RunOrder } from "./run-order.js";
import type { Results } from "./schema.js";

export interface Source {
  file: string;
  data: Results;
}

/** One file, or several that share a commit and a method and have no result in common: the shards of a run. */
export interface Run extends Results {
  files: string[];
  /** The shards that the files are, as "I/N". */
  shards: string[];
}

export interface MachineRuns {
  /** As its latest run describes it. */
  label: string;
  /** Where its files differ in a patch of the OS or the runtime. */
  warning?: string;
  /** Oldest first. */
  runs: Run[];
  order: RunOrder;
}

function runsOf(sources: Source[]): Run[] {
  const runs: { run: Run; identity: string; keys: Set<string> }[] = [];
  for (const { file, data } of sources) {
    const identity = JSON.stringify([data.environment.commit, methodOf(data)]);
    const keys = data.results.map(keyOf);
    let home = runs.find((other) => other.identity === identity && !keys.some((key) => other.keys.has(key)));
    if (home === undefined) {
      home = { run: { ...data, results: [], files: [], shards: [] }, identity, keys: new Set() };
      runs.push(home);
    }
    const { run } = home;
    for (const key of keys) home.keys.add(key);
    for (const result of data.results) run.results.push(result);
    run.files.push(file);
    if (data.settings.shard) run.shards.push(data.settings.shard);
    if (data.complete === false) run.complete = false;
    if (data.environment.libraries) {
      run.environment = {
        ...run.environment,
        libraries: { ...run.environment.libraries, ...data.environment.libraries },
      };
    }
  }
  return runs.map(({ run }) => run);
}

export function machinesOf(sources: Source[]): MachineRuns[] {
  const machines: Source[][] = [];
  for (const source of sources) {
    const own = machines.find(
      ([{ data }]) =>
        isSameMachine(data.environment, source.data.environment) &&
        callsOf(data.settings) === callsOf(source.data.settings),
    );
    if (own) own.push(source);
    else machines.push([source]);
  }
  return machines.map((own) => {
    const { runs, order } = inCommitOrder(runsOf(own));
    const patches = distinct(
      own.map(({ data: { environment } }) => machineLabel({ ...environment, cpu: undefined, cores: undefined })),
    );
    const warning =
      patches.length > 1 ? `Taken for one machine, though its patches differ: ${patches.join("; ")}.` : undefined;
    return {
      label: withCalls(machineLabel(runs[runs.length - 1].environment), runs[0].settings),
      warning,
      runs,
      order,
    };
  });
}

/** The shards that a sharded run lacks. */
export function missingShards({ shards }: Run): string[] {
  const count = Math.min(1000, Number(shards[0]?.split("/")[1]) || 0);
  return Array.from({ length: count }, (_, at) => `${at + 1}/${count}`).filter((shard) => !shards.includes(shard));
}
