/** A pass times each case once on all its sides: in fresh processes, which take their rounds in turn. */
import { median } from "simple-statistics";
import type { Random } from "../benchmarks/random.js";
import type { Fault } from "../measure/protocol.js";
import type { Entrant, Timed, Timing } from "../measure/schedule/cells.js";
import type { Effort, Progress } from "../measure/schedule/rounds.js";
import { runSweep, type SweptCase } from "../measure/schedule/sweep.js";
import type { Absence, RowKey } from "../results/comparison.js";
import { keyLabel } from "../results/keys.js";

export interface Runner extends Entrant {
  /** Whether its tree lacked the file under test, and was given the working tree's. */
  borrowed?: boolean;
  /** Why its times do not count, if it ran none of its own tree's code. It is asked after its rounds, and may throw. */
  vet?(): Promise<Absence | undefined>;
}

/** One side of a case, or why that side cannot run it. */
export type Contender = Runner | Fault | Absence;

export const isRunner = (side: Contender): side is Runner => "supervisor" in side;

/** What one side gave in a pass. It gives nothing only after an abort. */
export type Showing = Timing | Absence | undefined;

/** One case of one backend, or one task. */
export interface Matchup {
  key: RowKey;
  /** Oldest first. */
  sides: Contender[];
}

export interface PassListener<M> {
  progress(progress: Progress): void;
  /** Gets what each side gave, in the order of the sides. */
  record(matchup: M, showings: Showing[]): void;
}

/** The median of the rounds' ratios. The slower side of a slow task takes fewer rounds. */
export function passRatio(base: Timed, head: Timed): number {
  return median(head.roundsNs.slice(0, base.roundsNs.length).map((ns, round) => ns / base.roundsNs[round]));
}

export async function timePass<M extends Matchup>(
  matchups: M[],
  effort: Effort,
  random: Random,
  { progress, record }: PassListener<M>,
): Promise<void> {
  const settle = async (matchup: M, timings: (Timing | undefined)[]): Promise<void> => {
    const showings = matchup.sides.map(async (side) => {
      if (!isRunner(side)) return side;
      const timing = timings.shift();
      return (await side.vet?.()) ?? timing;
    });
    record(matchup, await Promise.all(showings));
  };
  const timed: [M, (Timing | undefined)[]][] = [];
  const swept: SweptCase[] = [];
  for (const matchup of matchups) {
    const entrants = matchup.sides.filter(isRunner);
    const workerSet = entrants.at(-1)?.supervisor;
    if (workerSet === undefined) await settle(matchup, []);
    else swept.push({ name: keyLabel(matchup.key), entrants, workerSet, record: (all) => timed.push([matchup, all]) });
  }
  await runSweep(swept, effort, random, {
    progress,
    async groupDone() {
      await Promise.all(timed.splice(0).map((each) => settle(...each)));
    },
  });
}
