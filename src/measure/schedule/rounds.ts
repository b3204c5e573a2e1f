/** Times a group of cases: every worker is prepared, then the rounds go round all cells, then all are verified again. */
import { availableParallelism } from "node:os";
import { shuffle } from "simple-statistics";
import type { Random } from "../../benchmarks/random.js";
import { groupBy } from "../../results/keys.js";
import type { Pace } from "../protocol.js";
import { usableCpus } from "../runtimes/pin.js";
import { Cell, type Entrant, finish, PREPARATION, prepare, type Timing } from "./cells.js";
import type { Host } from "./supervisor.js";

export interface Effort extends Pace {
  /** Rounds of each cell in each process. */
  rounds: number;
}

export interface Progress {
  /** From 0 to 1. */
  share: number;
  doing: string;
}

/** A case, and the workers that take turns at it. */
export interface Turns {
  name: string;
  entrants: Entrant[];
}

/** An abort waits for so many, since fewer would give a time with no range to warn of its noise. */
const LEAST_ROUNDS = 3;

/** Roughly, of a group's time. */
const SHARES = { preparing: 0.5, rounds: 0.45 };

const usable = ({ cpu }: Host): number[] | undefined => cpu && usableCpus(cpu.id).ids;

/** One worker on each core at a time. The slowest start first, so that no core waits long at the end. */
async function onEveryCore(workers: Cell[][], host: Host, action: (cells: Cell[]) => Promise<void>): Promise<void> {
  const halfSeconds = ([{ supervisor }]: Cell[]): number => Math.floor(supervisor.busyMs / 500);
  const queue = workers.toSorted((x, y) => halfSeconds(y) - halfSeconds(x));
  const cores = Math.min(availableParallelism(), usable(host)?.length ?? Number.POSITIVE_INFINITY);
  const ends = await Promise.allSettled(
    Array.from({ length: cores }, async () => {
      for (let cells = queue.shift(); cells; cells = queue.shift()) await action(cells);
    }),
  );
  for (const end of ends) if (end.status === "rejected") throw end.reason;
}

async function pinForRounds(host: Host): Promise<void> {
  const allowed = host.cpu !== undefined && (await host.runtime.pin([host.cpu.id]));
  host.pinned = allowed && host.pinned !== false;
}

/**
 * Gives each case's timings, in the order of its entrants. Round i of a case's backends is taken at nearly the same
 * moment, and round i of every case before round i + 1 of any, so a slow spell of the machine hits all alike. After an
 * abort it gives what could still be verified.
 */
export async function runRounds(
  group: Turns[],
  { rounds, ...pace }: Effort,
  random: Random,
  onProgress: (progress: Progress) => void = () => {},
): Promise<(Timing | undefined)[][]> {
  const rows = group.map(({ name, entrants }, id) => entrants.map((entrant) => new Cell(entrant, name, id, pace)));
  // The cases keep this order, so that each one's rounds are evenly spaced: that halves the effect of a drift.
  const order = shuffle(rows, random);
  const all = order.flat();
  // Whichever process starts first may be placed differently in memory, so that too is left to chance.
  const workers = new Map(shuffle([...groupBy(all, ({ supervisor }) => supervisor)], random));
  const { host } = all[0].supervisor;
  try {
    let steps = 0;
    await onEveryCore([...workers.values()], host, (cells) =>
      prepare(cells, ({ name }) => {
        const share = SHARES.preparing * (steps++ / (PREPARATION.length * all.length));
        onProgress({ share, doing: `preparing ${name}` });
      }),
    );
    await pinForRounds(host);
    for (let round = 0; round < rounds && !(round >= LEAST_ROUNDS && host.signal?.aborted); round++) {
      const share = SHARES.preparing + (SHARES.rounds * round) / rounds;
      onProgress({ share, doing: `round ${round + 1}/${rounds}` });
      for (const cell of order.flatMap((row) => shuffle(row, random))) {
        if (!cell.wantsRound) continue;
        await cell.round();
        if (!cell.hasFailed) continue;
        await prepare(workers.get(cell.supervisor) ?? []);
        await pinForRounds(host);
      }
    }
    const cpus = usable(host);
    if (cpus) await host.runtime.pin(cpus);
    await onEveryCore([...workers.values()], host, finish);
  } catch (error) {
    if (!host.signal?.aborted) throw error;
  }
  return rows.map((row) => row.map(({ timing }) => timing));
}
