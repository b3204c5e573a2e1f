/** One sweep: every case once, in fresh workers. Cases whose workers and pools would not fit in memory go in groups. */
import { shuffle, sum } from "simple-statistics";
import type { Random } from "../../benchmarks/random.js";
import { distinct, groupBy } from "../../results/keys.js";
import type { Timing } from "./cells.js";
import { type Effort, type Progress, runRounds, type Turns } from "./rounds.js";
import type { Supervisor } from "./supervisor.js";

export interface SweptCase extends Turns {
  /** The same for all cases that share their workers. */
  workerSet: string;
  /** Gets the timings in the order of `supervisors`. One is missing only after an abort. */
  record(timings: (Timing | undefined)[]): void;
}

export interface SweepListener {
  progress(progress: Progress): void;
  /** Called once a group's cases are recorded, while its workers are still there. */
  groupDone(supervisors: Supervisor[]): void | Promise<void>;
}

/** Resident memory as measured on Node, in MB. The limit leaves room under 2 GB for the harness and a large library. */
const MB = { limit: 1800, worker: 80, case: 1, matrix: 3e-4, entry: 8e-6 };
/** A group always has room for this much in pools, or very many backends would get a group for each case. */
const LEAST_POOLS_MB = 400;

function poolsMb({ trial: { pool }, supervisors }: Turns): number {
  return supervisors.length * (MB.case + pool.size * sum(pool.inputs.map((entries) => MB.matrix + MB.entry * entries)));
}

const supervisorsOf = (cases: Turns[]): Supervisor[] => distinct(cases.flatMap(({ supervisors }) => supervisors));
const halves = <T>(items: T[]): T[][] => [items.slice(0, items.length >> 1), items.slice(items.length >> 1)];

/** Cases that share their workers stay together for as long as they can. */
function groupsOf(cases: SweptCase[], random: Random): SweptCase[][] {
  const pools = sum(cases.map(poolsMb));
  if (cases.length === 1 || MB.worker * supervisorsOf(cases).length + pools <= MB.limit) return [cases];
  const sets = [...groupBy(cases, ({ workerSet }) => workerSet).values()];
  if (sets.length === 1 && pools <= LEAST_POOLS_MB) return [cases];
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
      await listener.groupDone(supervisors);
      supervisors[0].host.signal?.throwIfAborted();
      done += group.length;
    } finally {
      await stop(supervisors);
    }
  }
}
