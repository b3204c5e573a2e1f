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
import { pinProcess } from "../../src/measure/runtimes/pin.js";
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

const pairedRatio = (xs: number[], ys: number[]): number => median(xs.map((x, round) => x / ys[round]));

/** The harness's time ÷ the bare loop's: the median over fresh pairs of processes. */
export function againstBareLoop(bare: BareLoop): Promise<number> {
  return withSeats(HOSTING, async (seatFor) => {
    const ratios: number[] = [];
    for (let pair = 0; pair < EFFORT.processes; pair++) {
      const seat = seatFor(findBackend(bare.backend));
      const child = fork(write("bare.mjs", programOf(bare)), { execArgv: [] });
      try {
        await once(child, "message");
        if (seat.venue.cpu) await pinProcess(child.pid, seat.venue.cpu.id);
        const ask = async (command: string): Promise<object> => {
          if (command !== "round") return { status: "ok", error: 0 };
          child.send("round");
          return { status: "ok", ns: (await once(child, "message"))[0] };
        };
        const standIn: Seat = Object.assign(Object.create(seat), { ask });
        const heats = await runHeat(
          [seat, standIn],
          trialOf(coreCase(bare.operation, bare.shape)),
          EFFORT,
          Math.random,
        );
        ratios.push(pairedRatio(roundsOf(heats[0]), roundsOf(heats[1])));
      } finally {
        child.kill();
        await seat.vacate();
      }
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
