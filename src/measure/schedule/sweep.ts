/** One sweep: every case once, in fresh workers. Cases whose workers and pools would not fit in memory go in groups. */
import { shuffle, sum } from "simple-statistics";
import type { Random } from "../../benchmarks/random.js";
import { distinct, groupBy } from "../../results/keys.js";
import type { Entrant, Timing } from "./cells.js";
import { type Effort, type Progress, runRounds, type Turns } from "./rounds.js";
import type { Supervisor } from "./supervisor.js";

export interface SweptCase extends Turns {
  /** The same for all cases that share their workers. */
  workerSet: unknown;
  /** Gets the timings in the order of `entrants`. One is missing only after an abort. */
  record(timings: (Timing | undefined)[]): void;
}

export interface SweepListener {
  progress(progress: Progress): void;
  /** Called once a group's cases are recorded, while its workers are still there. */
  groupDone(): void | Promise<void>;
}

/**
 * A group's limits, which keep the default backends' sixteen workers under 2 GB. A worker takes 70 to 120 MB with the
 * core suite's pools, which come to 31 MB by `poolMb`.
 */
export const MOST = { workers: 20, poolsMbEach: 36, poolsMb: 580 };

/** What one worker keeps of a case, roughly: the code, and each matrix's header and entries. */
function poolMb({ trial }: Entrant): number {
  const { size, inputs } = trial?.pool ?? { size: 0, inputs: [] };
  return 1 + (size * sum(inputs.map((entries) => 300 + 8 * entries))) / 1e6;
}

const entrantsOf = (cases: Turns[]): Entrant[] => cases.flatMap(({ entrants }) => entrants);
const supervisorsOf = (cases: Turns[]): Supervisor[] => distinct(entrantsOf(cases).map(({ supervisor }) => supervisor));
const halves = <T>(items: T[]): T[][] => [items.slice(0, items.length >> 1), items.slice(items.length >> 1)];

/** Cases that share their workers stay together for as long as they can. */
function groupsOf(cases: SweptCase[], random: Random): SweptCase[][] {
  const workers = supervisorsOf(cases).length;
  const sets = [...groupBy(cases, ({ workerSet }) => workerSet).values()];
  const poolsMb = sum(entrantsOf(cases).map(poolMb));
  const fits =
    (workers <= MOST.workers || sets.length === 1) && poolsMb <= Math.max(MOST.poolsMb, MOST.poolsMbEach * workers);
  if (fits || cases.length === 1) return [cases];
  const parts = sets.length > 1 ? halves(sets).map((half) => half.flat()) : halves(shuffle(cases, random));
  return parts.flatMap((part) => groupsOf(part, random));
}

export async function runSweep(
  cases: SweptCase[],
  effort: Effort,
  random: Random,
  listener: SweepListener,
): Promise<void> {
  const stop = (supervisors: Supervisor[]): Promise<unknown> => Promise.all(supervisors.map((each) => each.stop()));
  const groups = cases.length > 0 ? groupsOf(cases, random) : [];
  let done = 0;
  for (const group of groups) {
    const supervisors = supervisorsOf(group);
    try {
      // The workers that first loaded the backends may still be waiting.
      await stop(supervisorsOf(cases).filter((each) => !supervisors.includes(each)));
      const timings = await runRounds(group, effort, random, ({ share, doing }) =>
        listener.progress({ share: (done + share * group.length) / cases.length, doing }),
      );
      for (const [at, { record }] of group.entries()) record(timings[at]);
      await listener.groupDone();
      supervisors[0].host.signal?.throwIfAborted();
      done += group.length;
    } finally {
      await stop(supervisors);
    }
  }
}
