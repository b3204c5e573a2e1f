/** One case in one set of processes: short rounds, in shuffled order, one worker busy at a time. */
import { shuffle } from "simple-statistics";
import type { Random } from "../benchmarks/random.js";
import type { Trial } from "../benchmarks/trial.js";
import type { Checked, Fault, Manner, Pace } from "./protocol.js";
import type { Seat } from "./seat.js";

export interface Effort extends Pace {
  /** Rounds in each process. */
  rounds: number;
}

export type Timed = { status: "ok"; roundsNs: number[]; error: number; manner?: Manner };
export type Heat = Timed | Fault;

/** Round i of every seat is taken at nearly the same moment, so a slow spell of the machine hits all alike. */
export async function runHeat(seats: Seat[], trial: Trial, effort: Effort, random: Random): Promise<Heat[]> {
  const heats: Heat[] = seats.map(() => ({ status: "ok", roundsNs: [], error: 0 }));
  const eachInTurn = async (turn: (seat: Seat, heat: Timed) => Promise<Heat>): Promise<void> => {
    for (const at of shuffle([...seats.keys()], random)) {
      const heat = heats[at];
      if (heat.status === "ok") heats[at] = await turn(seats[at], heat);
    }
  };

  await eachInTurn(async (seat, heat) => {
    seat.beginCase();
    return merged(heat, await seat.ask("prepare", trial, { roundMs: effort.roundMs, windowMs: effort.windowMs }));
  });
  for (let round = 0; round < effort.rounds; round++) {
    await eachInTurn(async (seat, heat) => {
      const reply = await seat.ask("round");
      return reply.status === "ok" ? { ...heat, roundsNs: [...heat.roundsNs, reply.ns] } : reply;
    });
  }
  await eachInTurn(async (seat, heat) => merged(heat, await seat.ask("finish")));

  // A library that threw may have been left in any state, which the next case should not inherit.
  await Promise.all(seats.filter((_, at) => heats[at].status === "failed").map((seat) => seat.vacate()));
  return heats;
}

function merged(heat: Timed, check: Checked): Heat {
  return check.status === "ok" ? { ...check, ...heat, error: Math.max(heat.error, check.error) } : check;
}
