/**
 * Ratios that the machine's load cannot confound. Times taken minutes apart differ by half on a shared machine, and
 * not by the same share for all code, so both sides of each ratio take their rounds in turn, on one CPU.
 */
import { fork } from "node:child_process";
import { once } from "node:events";
import { median, shuffle } from "simple-statistics";
import { selectCases } from "../../src/benchmarks/select.js";
import { type Case, trialCache } from "../../src/benchmarks/trial.js";
import { claimCpu, type MeasuringCpu, pinProcess } from "../../src/measure/runtimes/pin.js";
import { runRounds, type Timing } from "../../src/measure/schedule/rounds.js";
import type { Supervisor } from "../../src/measure/schedule/supervisor.js";
import { effortFor } from "../../src/measure/schedule/sweeps.js";
import { type BareLoop, programOf } from "./bare-loops.js";
import { built, write } from "./scratch.js";

// These two name the files that workers run, which must be the built ones.
const { withSupervisors }: typeof import("../../src/measure/schedule/backends.js") = await import(
  built("measure/schedule/backends.js")
);
const { findBackend }: typeof import("../../src/backends/registry.js") = await import(built("backends/registry.js"));

const HOSTING = { runtime: "node", timeout: 60 };
const EFFORT = effortFor(false, 100);
const trialOf = trialCache(1);

export const CORE = selectCases({ suite: [], operation: [], shape: [], precision: ["f64"] });

export function coreCase(operation: string, shape: string): Case {
  return CORE.filter((one) => one.operation.name === operation && one.shape === shape)[0];
}

function roundsOf(timing: Timing): number[] {
  if (timing.status !== "ok") throw new Error(timing.reason);
  return timing.roundsNs;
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
  return withSupervisors(HOSTING, async (supervise) => {
    const ratios: number[] = [];
    for (let pair = 0; pair < EFFORT.processes; pair++) {
      const supervisor = supervise(findBackend(backend));
      const timings = await withBareLoop(programOf(setUp, 2500), supervisor.host.cpu, (round) => {
        const ask = async (command: string): Promise<object> => ({
          status: "ok",
          error: 0,
          ns: command === "round" && (await round()),
        });
        const standIn: Supervisor = Object.assign(Object.create(supervisor), { ask });
        return runRounds([supervisor, standIn], trialOf(coreCase(operation, shape)), EFFORT, Math.random);
      });
      ratios.push(pairedRatio(roundsOf(timings[0]), roundsOf(timings[1])));
      await supervisor.stop();
    }
    return median(ratios);
  });
}

/**
 * For each case that the backend supports: its time in a process of its own ÷ its time in one that is running the
 * whole suite in a random order, as a full run's processes do.
 */
export function aloneAgainstFull(backend: string, cases: Case[]): Promise<Map<Case, number>> {
  return withSupervisors(HOSTING, async (supervise) => {
    const [full, alone] = [supervise(findBackend(backend)), supervise(findBackend(backend))];
    const ratios = new Map<Case, number[]>();
    for (let sweep = 0; sweep < EFFORT.processes; sweep++) {
      for (const one of shuffle(CORE)) {
        const timings = await runRounds(
          cases.includes(one) ? [full, alone] : [full],
          trialOf(one),
          EFFORT,
          Math.random,
        );
        if (timings.length === 2 && timings[0].status !== "unsupported") {
          ratios.set(one, [...(ratios.get(one) ?? []), pairedRatio(roundsOf(timings[1]), roundsOf(timings[0]))]);
        }
        await alone.stop();
      }
      await full.stop();
    }
    return new Map(cases.flatMap((one) => (ratios.has(one) ? [[one, median(ratios.get(one) ?? [])]] : [])));
  });
}
