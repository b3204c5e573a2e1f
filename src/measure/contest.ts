/** The schedule of a run: sweeps over the cases, each sweep in fresh processes and in a new order. */
import { shuffle } from "simple-statistics";
import { PRECISIONS } from "../backends/backend.js";
import { seededRandom } from "../benchmarks/random.js";
import { type Case, caseName } from "../benchmarks/trial.js";
import type { Workload } from "../benchmarks/workload.js";
import type { Result } from "../results/schema.js";
import { summarise } from "../results/statistics.js";
import type { Entrant } from "./entrants.js";
import { type Effort, runHeat, type Timed } from "./heat.js";
import type { Fault } from "./protocol.js";
import { renew } from "./seat.js";

export interface RunEffort extends Effort {
  /** Fresh processes for each backend and precision. */
  processes: number;
}

/** In rounds of 2 ms a library that allocates meets a collection in every other one, and its median jumps about. */
export const EFFORTS = {
  full: { processes: 5, rounds: 25, roundMs: 1, windowMs: 4 },
  large: { processes: 4, rounds: 15, roundMs: 1, windowMs: 4 },
  quick: { processes: 2, rounds: 5, roundMs: 1, windowMs: 0.6 },
} satisfies Record<string, RunEffort>;

/** A run of more results than this is a large one, whose lesser effort keeps a whole suite within three minutes. */
const MANY_RESULTS = 100;

export function effortFor(quick: boolean, results: number): RunEffort {
  if (quick) return EFFORTS.quick;
  return results > MANY_RESULTS ? EFFORTS.large : EFFORTS.full;
}

export interface Progress {
  /** From 0 to 1. */
  share: number;
  doing: string;
}

/** What each process has measured so far, or the fault that ended the case. */
type Tally = Timed[] | Fault;

function resultOf({ operation, shape, precision }: Case, { name, batch }: Entrant, tally: Tally): Result[] {
  const key = { operation: operation.name, shape, precision, backend: name, batch };
  if (!Array.isArray(tally)) return [{ ...key, ...tally }];
  if (tally.length === 0) return [];
  const error = Number(Math.max(...tally.map((heat) => heat.error)).toPrecision(3));
  return [{ ...key, status: "ok", ...summarise(tally.map(({ roundsNs }) => roundsNs)), error, ...tally[0].manner }];
}

/** Calls `onHeat` with all the results so far after each case of each sweep. */
export async function runContest(
  { cases, trialOf }: Pick<Workload, "cases" | "trialOf">,
  entrants: Entrant[],
  effort: RunEffort,
  seed: number,
  onHeat: (results: Result[], progress: Progress) => void,
): Promise<void> {
  const random = seededRandom(seed, "schedule");
  const tallies = cases.map(({ precision }) =>
    entrants.map(({ precisions }): Tally => {
      return precisions.includes(precision)
        ? []
        : { status: "unsupported", reason: `offers ${precisions.join(" and ")} only` };
    }),
  );
  const running = (at: number): number[] => [...entrants.keys()].filter((who) => Array.isArray(tallies[at][who]));
  const weights = cases.map((_, at) => running(at).length + 0.1);
  const total = effort.processes * weights.reduce((sum, weight) => sum + weight);
  const used = new Set<number>();
  let done = 0;

  for (let sweep = 0; sweep < effort.processes; sweep++) {
    for (const precision of PRECISIONS) {
      const due = [...cases.keys()].filter((at) => cases[at].precision === precision);
      const needed = [...new Set(due.flatMap(running))];
      await renew(needed.filter((who) => used.has(who)).map((who) => entrants[who].seat));
      for (const who of needed) used.add(who);
      for (const at of shuffle(due, random)) {
        const field = running(at);
        const heats = await runHeat(
          field.map((who) => entrants[who].seat),
          trialOf(cases[at]),
          effort,
          random,
        );
        for (const [place, who] of field.entries()) {
          const [heat, tally] = [heats[place], tallies[at][who]];
          tallies[at][who] = heat.status !== "ok" ? heat : Array.isArray(tally) ? [...tally, heat] : tally;
        }
        done += weights[at];
        const results = cases.flatMap((one, row) =>
          entrants.flatMap((entrant, who) => resultOf(one, entrant, tallies[row][who])),
        );
        onHeat(results, {
          share: done / total,
          doing: `process ${sweep + 1}/${effort.processes}, ${caseName(cases[at])}`,
        });
      }
    }
  }
}
