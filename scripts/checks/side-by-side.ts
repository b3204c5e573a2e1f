/**
 * Ratios that the machine's load cannot confound. Times taken minutes apart differ by half on a shared machine, and
 * not by the same share for all code, so both sides of each ratio take their rounds in turn, on one CPU.
 */
import { fork } from "node:child_process";
import { once } from "node:events";
import { median, shuffle } from "simple-statistics";
import { selectCases } from "../../src/benchmarks/select.js";
import { type Case, trialCache } from "../../src/benchmarks/trial.js";
import { EFFORTS } from "../../src/measure/contest.js";
import { type Heat, runHeat } from "../../src/measure/heat.js";
import { claimCpu, type MeasuringCpu, pinProcess } from "../../src/measure/runtimes/pin.js";
import type { Seat } from "../../src/measure/seat.js";
import { type BareLoop, programOf } from "./bare-loops.js";
import { built, write } from "./scratch.js";

// These two name the files that workers run, which must be the built ones.
const { withSeats }: typeof import("../../src/measure/entrants.js") = await import(built("measure/entrants.js"));
const { findBackend }: typeof import("../../src/backends/registry.js") = await import(built("backends/registry.js"));

const HOSTING = { runtime: "node", timeout: 60 };
const EFFORT = EFFORTS.full;
const trialOf = trialCache(1);

export const CORE = selectCases({ suite: [], operation: [], shape: [], precision: ["f64"] });

export function coreCase(operation: string, shape: string): Case {
  return CORE.filter((one) => one.operation.name === operation && one.shape === shape)[0];
}

function roundsOf(heat: Heat): number[] {
  if (heat.status !== "ok") throw new Error(heat.reason);
  return heat.roundsNs;
}

export const pairedRatio = (xs: number[], ys: number[]): number => median(xs.map((x, round) => x / ys[round]));

/** Runs `action` with a bare loop's process, warmed up and then pinned. `round` has it time a round. */
async function withBareLoop<T>(
  program: string,
  cpu: MeasuringCpu | undefined,
  action: (round: () => Promise<number>) => Promise<T>,
): Promise<T> {
  const child = fork(write("bare.mjs", program), { execArgv: [] });
  const ended = once(child, "exit").then(() => Promise.reject(new Error("a bare loop's process ended")));
  const reply = async (): Promise<number> => (await Promise.race([once(child, "message"), ended]))[0];
  try {
    await reply();
    if (cpu) await pinProcess(child.pid, cpu.id);
    return await action(() => {
      child.send("round");
      return reply();
    });
  } finally {
    child.kill();
  }
}

/** Each bare loop's rounds. */
export async function roundsInTurn(setUps: string[]): Promise<number[][]> {
  const cpu = await claimCpu();
  const race = async (started: (() => Promise<number>)[]): Promise<number[][]> => {
    if (started.length < setUps.length) {
      return withBareLoop(programOf(setUps[started.length], 600), cpu, (round) => race([...started, round]));
    }
    const rounds: number[][] = setUps.map(() => []);
    for (let round = 0; round < EFFORT.rounds; round++) {
      for (const at of shuffle([...started.keys()])) rounds[at].push(await started[at]());
    }
    return rounds;
  };
  return race([]).finally(cpu?.release);
}

/** The harness's time ÷ the bare loop's: the median over fresh pairs of processes. */
export function againstBareLoop({ backend, operation, shape, setUp }: BareLoop): Promise<number> {
  return withSeats(HOSTING, async (seatFor) => {
    const ratios: number[] = [];
    for (let pair = 0; pair < EFFORT.processes; pair++) {
      const seat = seatFor(findBackend(backend));
      const heats = await withBareLoop(programOf(setUp, 2500), seat.venue.cpu, (round) => {
        const ask = async (command: string): Promise<object> => ({
          status: "ok",
          error: 0,
          ns: command === "round" && (await round()),
        });
        const standIn: Seat = Object.assign(Object.create(seat), { ask });
        return runHeat([seat, standIn], trialOf(coreCase(operation, shape)), EFFORT, Math.random);
      });
      ratios.push(pairedRatio(roundsOf(heats[0]), roundsOf(heats[1])));
      await seat.vacate();
    }
    return median(ratios);
  });
}

/**
 * For each case that the backend supports: its time in a process of its own ÷ its time in one that is running the
 * whole suite in a random order, as a full run's processes do.
 */
export function aloneAgainstFull(backend: string, cases: Case[]): Promise<Map<Case, number>> {
  return withSeats(HOSTING, async (seatFor) => {
    const [full, alone] = [seatFor(findBackend(backend)), seatFor(findBackend(backend))];
    const ratios = new Map<Case, number[]>();
    for (let sweep = 0; sweep < EFFORT.processes; sweep++) {
      for (const one of shuffle(CORE)) {
        const heats = await runHeat(cases.includes(one) ? [full, alone] : [full], trialOf(one), EFFORT, Math.random);
        if (heats.length === 2 && heats[0].status !== "unsupported") {
          ratios.set(one, [...(ratios.get(one) ?? []), pairedRatio(roundsOf(heats[1]), roundsOf(heats[0]))]);
        }
        await alone.vacate();
      }
      await full.vacate();
    }
    return new Map(cases.flatMap((one) => (ratios.has(one) ? [[one, median(ratios.get(one) ?? [])]] : [])));
  });
}
