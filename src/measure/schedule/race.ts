/** The schedule of a run: the planned sweeps, and then more for the backends that are still unsure. */
import { chunk, median, shuffle } from "simple-statistics";
import { type Random, seededRandom } from "../../benchmarks/random.js";
import type { Calls } from "../../results/calls.js";
import { caseLabel, groupBy, isTask } from "../../results/keys.js";
import { placings } from "../../results/ranking.js";
import type { Result } from "../../results/schema.js";
import { summarise, tidy } from "../../results/statistics.js";
import type { Fault } from "../protocol.js";
import { buildAll } from "./building.js";
import { type Timed, type Timing, taskFindings } from "./cells.js";
import type { RaceEntry } from "./entries.js";
import type { Effort, Progress } from "./rounds.js";
import { MOST, runSweep, type SweptCase } from "./sweep.js";

export interface RunEffort extends Effort {
  /** Fresh processes for each backend and precision. */
  processes: number;
}

/** In rounds of 2 ms a library that allocates meets a collection in every other one, and its median jumps about. */
const FULL = { rounds: 15, roundMs: 1, windowMs: 1 };
const QUICK = { processes: 2, rounds: 5, roundMs: 0.5, windowMs: 0.3 };

/** From eight on, one stray process does not blur an interval. A larger run gets fewer, to end sooner. */
const PROCESSES = { most: 8, least: 4, timesResults: 500 };

/** A task starts processes of its own, where a backend's cases share theirs. */
const RESULTS_PER_TASK = 2.5;

const FEW_RESULTS = 20;

export function effortFor(quick: boolean, cases: number, tasks = 0, calls?: Calls): RunEffort {
  const results = cases + RESULTS_PER_TASK * tasks;
  const { most, least, timesResults } = PROCESSES;
  const effort = quick
    ? QUICK
    : { processes: Math.min(most, Math.max(least, Math.floor(timesResults / results))), ...FULL };
  // Each round of a first call starts a process.
  return calls === "first" ? { ...effort, rounds: results > FEW_RESULTS ? 1 : 3 } : effort;
}

/** A run that has lasted less than this has time to spare. */
export const SPARE_MS = 30_000;
/** Each further look at a ratio is another chance of a false difference, so there are few. */
const FURTHER_LOOKS = 2;

export interface RacePlan {
  effort: RunEffort;
  seed: number;
  /** Until the run has lasted this long, unsure results get further sweeps. */
  spareMs: number;
  now(): number;
}

export interface RaceListener {
  progress(progress: Progress): void;
  /** Gets all the results so far, whenever there are more. */
  results(results: Result[]): void;
}

/** What each process has measured of an entry so far, or the fault that ended it. */
interface Tally extends RaceEntry {
  timings: Timed[];
  fault?: Fault;
}

function record(tally: Tally, timing: Timing | undefined): void {
  if (timing === undefined) return;
  if (timing.status !== "ok") tally.fault = timing;
  // A process that was cut short would not pair with the whole ones before it.
  else if (timing.roundsNs.length === (tally.timings[0] ?? timing).roundsNs.length) tally.timings.push(timing);
}

/** The time rests on the planned sweeps alone, which every result shares. The rounds of any others serve the ratios. */
function resultOf({ key, ownMemory, timings, fault }: Tally, planned: number): Result | undefined {
  if (fault || timings.length === 0) return fault && { ...key, ...fault };
  const rounds = timings.map(({ roundsNs }) => roundsNs);
  const bytes = timings.flatMap(({ bytesPerCall }) => bytesPerCall ?? []);
  const errors = timings.flatMap(({ error }) => error ?? []);
  const extraRoundsNs = rounds.slice(planned).flatMap((each) => each.map((ns) => tidy(ns, 4)));
  return {
    ...key,
    status: "ok",
    ...summarise(rounds.slice(0, planned)),
    ...(extraRoundsNs.length > 0 && { extraRoundsNs }),
    ...(bytes.length > 0 && { bytesPerCall: Math.round(median(bytes)) }),
    ...(errors.length > 0 && { error: tidy(Math.max(...errors), 3) }),
    ...timings[0].manner,
    ...taskFindings(timings),
    ...(ownMemory && { ownMemory }),
  };
}

/**
 * The tallies of each backend and precision that is unsure against another of those given. Its workers go on with all
 * their cases, since an engine compiles a library otherwise for fewer.
 */
function unsureAmong(tallies: Tally[], planned: number): Tally[] {
  const results = tallies.flatMap((tally) => resultOf(tally, planned) ?? []);
  const unsure = [...placings(results)].flatMap(([result, { unsureOf }]) => (unsureOf.length > 0 ? result : []));
  return tallies.filter(({ key }) =>
    unsure.some((result) => result.backend === key.backend && result.precision === key.precision),
  );
}

/** A group of more tasks than can be alive at once is dealt out anew for each sweep. */
function turnsOf(tallies: Tally[], random: Random): SweptCase[] {
  const running = tallies.flatMap((tally) =>
    tally.fault || "status" in tally.entrant ? [] : { tally, ...tally.entrant },
  );
  return [...groupBy(running, ({ tally }) => caseLabel(tally.key))].flatMap(([name, all]) => {
    const parts = isTask(all[0].tally.key) ? Math.ceil(all.length / MOST.workers) : 1;
    return (parts > 1 ? chunk(shuffle(all, random), Math.ceil(all.length / parts)) : [all]).map(
      (field, part): SweptCase => ({
        name,
        entrants: field.map(({ tally, ...entrant }) => ({ ...entrant, rounds: tally.timings[0]?.roundsNs.length })),
        workerSet: `${field[0].tally.workerSet} ${part}`,
        record(timings) {
          for (const [at, { tally }] of field.entries()) record(tally, timings[at]);
        },
      }),
    );
  });
}

export async function race(
  entries: RaceEntry[],
  { effort, seed, spareMs, now }: RacePlan,
  listener: RaceListener,
): Promise<void> {
  await buildAll(
    entries.flatMap(({ entrant }) => ("status" in entrant ? [] : entrant)),
    listener.progress,
  );
  const [began, random] = [now(), seededRandom(seed, "schedule")];
  const all = entries.map(
    (entry): Tally => ({ ...entry, timings: [], fault: "status" in entry.entrant ? entry.entrant : undefined }),
  );
  const report = (): void => listener.results(all.flatMap((tally) => resultOf(tally, effort.processes) ?? []));
  const sweep = (tallies: Tally[], label: string, shareOf: (share: number) => number): Promise<void> => {
    const swept = turnsOf(tallies, random);
    return runSweep(swept, effort, random, {
      progress: ({ share, doing }) => listener.progress({ share: shareOf(share), doing: `${label}, ${doing}` }),
      groupDone: report,
    });
  };

  let sweepMs = 0;
  for (let done = 0; done < effort.processes; done++) {
    const start = now();
    await sweep(all, `process ${done + 1}/${effort.processes}`, (share) => (done + share) / effort.processes);
    sweepMs = now() - start;
  }
  // Tasks are not rivals, so nothing hangs on which of two is faster.
  let unsure = all.filter(({ key }) => !isTask(key));
  const hasTime = (): boolean => now() - began + sweepMs <= spareMs;
  for (let look = 0; look < FURTHER_LOOKS && hasTime(); look++) {
    unsure = unsureAmong(unsure, effort.processes);
    for (let done = 0; done < effort.processes && unsure.length > 0 && hasTime(); done++) {
      const start = now();
      const count = Math.min(effort.processes, done + Math.floor((spareMs - start + began) / sweepMs));
      await sweep(unsure, "more processes for unsure results", (share) => (done + share) / count);
      sweepMs = now() - start;
    }
  }
  report();
}
