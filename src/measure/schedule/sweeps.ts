/** The schedule of a run: sweeps over the cases, each sweep in fresh processes and in a new order. */
import { shuffle } from "simple-statistics";
import { PRECISIONS } from "../../backends/backend.js";
import { seededRandom } from "../../benchmarks/random.js";
import { type Case, caseName } from "../../benchmarks/trial.js";
import type { Workload } from "../../benchmarks/workload.js";
import type { Result } from "../../results/schema.js";
import { summarise } from "../../results/statistics.js";
import type { Fault } from "../protocol.js";
import type { LoadedBackend } from "./backends.js";
import { type Effort, runRounds, type Timed } from "./rounds.js";
import { renew } from "./supervisor.js";

export interface RunEffort extends Effort {
  /** Fresh processes for each backend and precision. */
  processes: number;
}

/** In rounds of 2 ms a library that allocates meets a collection in every other one, and its median jumps about. */
const FULL = { rounds: 15, roundMs: 1, windowMs: 4 };
const QUICK = { processes: 2, rounds: 5, roundMs: 1, windowMs: 0.6 };

/** From eight on, one stray process does not blur an interval. A larger run gets fewer, to end within three minutes. */
const PROCESSES = { most: 8, least: 4, timesResults: 500 };

export function effortFor(quick: boolean, results: number): RunEffort {
  if (quick) return QUICK;
  const { most, least, timesResults } = PROCESSES;
  return { processes: Math.min(most, Math.max(least, Math.floor(timesResults / results))), ...FULL };
}

export interface Progress {
  /** From 0 to 1. */
  share: number;
  doing: string;
}

/** What each process has measured so far, or the fault that ended the case. */
type Tally = Timed[] | Fault;

function resultOf(
  { operation, shape, precision }: Case,
  { name, batch, ownMemory }: LoadedBackend,
  tally: Tally,
): Result[] {
  const key = { operation: operation.name, shape, precision, backend: name, batch };
  if (!Array.isArray(tally)) return [{ ...key, ...tally }];
  if (tally.length === 0) return [];
  const error = Number(Math.max(...tally.map((timing) => timing.error)).toPrecision(3));
  const summary = summarise(tally.map(({ roundsNs }) => roundsNs));
  return [{ ...key, status: "ok", ...summary, error, ...tally[0].manner, ...(ownMemory && { ownMemory }) }];
}

/** Calls `onCase` with all the results so far after each case of each sweep. */
export async function runSweeps(
  { cases, trialOf }: Pick<Workload, "cases" | "trialOf">,
  backends: LoadedBackend[],
  effort: RunEffort,
  seed: number,
  onCase: (results: Result[], progress: Progress) => void,
): Promise<void> {
  const random = seededRandom(seed, "schedule");
  const tallies = cases.map(({ precision }) =>
    backends.map(({ precisions }): Tally => {
      return precisions.includes(precision)
        ? []
        : { status: "unsupported", reason: `offers ${precisions.join(" and ")} only` };
    }),
  );
  const running = (at: number): number[] => [...backends.keys()].filter((who) => Array.isArray(tallies[at][who]));
  const weights = cases.map((_, at) => running(at).length + 0.1);
  const total = effort.processes * weights.reduce((sum, weight) => sum + weight);
  const used = new Set<number>();
  let done = 0;

  for (let sweep = 0; sweep < effort.processes; sweep++) {
    for (const precision of PRECISIONS) {
      const due = [...cases.keys()].filter((at) => cases[at].precision === precision);
      const needed = [...new Set(due.flatMap(running))];
      await renew(needed.filter((who) => used.has(who)).map((who) => backends[who].supervisor));
      for (const who of needed) used.add(who);
      for (const at of shuffle(due, random)) {
        const field = running(at);
        const timings = await runRounds(
          field.map((who) => backends[who].supervisor),
          trialOf(cases[at]),
          effort,
          random,
        );
        for (const [place, who] of field.entries()) {
          const [timing, tally] = [timings[place], tallies[at][who]];
          tallies[at][who] = timing.status !== "ok" ? timing : Array.isArray(tally) ? [...tally, timing] : tally;
        }
        done += weights[at];
        const results = cases.flatMap((one, row) =>
          backends.flatMap((backend, who) => resultOf(one, backend, tallies[row][who])),
        );
        onCase(results, {
          share: done / total,
          doing: `process ${sweep + 1}/${effort.processes}, ${caseName(cases[at])}`,
        });
      }
    }
  }
}
