/** One case in one set of processes: short rounds, in shuffled order, one worker busy at a time. */
import { shuffle } from "simple-statistics";
import type { Random } from "../../benchmarks/random.js";
import type { Trial } from "../../benchmarks/trial.js";
import type { Checked, Fault, Manner, Pace } from "../protocol.js";
import type { Supervisor } from "./supervisor.js";

export interface Effort extends Pace {
  /** Rounds in each process. */
  rounds: number;
}

export type Timed = { status: "ok"; roundsNs: number[]; error: number; manner?: Manner };
export type Timing = Timed | Fault;

/** Round i of every backend is taken at nearly the same moment, so a slow spell of the machine hits all alike. */
export async function runRounds(
  supervisors: Supervisor[],
  trial: Trial,
  effort: Effort,
  random: Random,
): Promise<Timing[]> {
  const timings: Timing[] = supervisors.map(() => ({ status: "ok", roundsNs: [], error: 0 }));
  const eachInTurn = async (turn: (supervisor: Supervisor, timing: Timed) => Promise<Timing>): Promise<void> => {
    for (const at of shuffle([...supervisors.keys()], random)) {
      const timing = timings[at];
      if (timing.status === "ok") timings[at] = await turn(supervisors[at], timing);
    }
  };

  await eachInTurn(async (supervisor, timing) => {
    supervisor.beginCase();
    return merged(
      timing,
      await supervisor.ask("prepare", trial, { roundMs: effort.roundMs, windowMs: effort.windowMs }),
    );
  });
  for (let round = 0; round < effort.rounds; round++) {
    await eachInTurn(async (supervisor, timing) => {
      const reply = await supervisor.ask("round");
      return reply.status === "ok" ? { ...timing, roundsNs: [...timing.roundsNs, reply.ns] } : reply;
    });
  }
  await eachInTurn(async (supervisor, timing) => merged(timing, await supervisor.ask("finish")));

  // A library that threw may have been left in any state, which the next case should not inherit.
  await Promise.all(
    supervisors.filter((_, at) => timings[at].status === "failed").map((supervisor) => supervisor.stop()),
  );
  return timings;
}

function merged(timing: Timed, check: Checked): Timing {
  return check.status === "ok" ? { ...check, ...timing, error: Math.max(timing.error, check.error) } : check;
}
