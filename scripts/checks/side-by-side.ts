/**
 * Ratios that the machine's load cannot confound. Times taken minutes apart differ by half on a shared machine, and
 * not by the same share for all code, so both sides of each ratio take their rounds in turn, on one CPU.
 */
import { fork } from "node:child_process";
import { once } from "node:events";
import { median, shuffle } from "simple-statistics";
import type { BackendSource } from "../../src/backends/registry.js";
import { selectCases } from "../../src/benchmarks/select.js";
import { type Case, caseName, trialCache } from "../../src/benchmarks/trial.js";
import { FIREFOX } from "../../src/measure/runtimes/executable.js";
import { claimCpu, type MeasuringCpu, pinProcesses } from "../../src/measure/runtimes/pin.js";
import type { Timing } from "../../src/measure/schedule/cells.js";
import { effortFor } from "../../src/measure/schedule/race.js";
import { runRounds, type Turns } from "../../src/measure/schedule/rounds.js";
import { type Host, Supervisor } from "../../src/measure/schedule/supervisor.js";
import { programOf } from "./bare-loops.js";
import { built, write } from "./scratch.js";

// These name the files that workers run, which must be the built ones.
const { withSupervisors }: typeof import("../../src/measure/schedule/backends.js") = await import(
  built("measure/schedule/backends.js")
);
export const { findBackend }: typeof import("../../src/backends/registry.js") = await import(
  built("backends/registry.js")
);
const { firefoxLaunch, firefoxRuntime }: typeof import("../../src/measure/runtimes/browser/firefox.js") = await import(
  built("measure/runtimes/browser/firefox.js")
);
const { pagesIn }: typeof import("../../src/measure/runtimes/browser/pages.js") = await import(
  built("measure/runtimes/browser/pages.js")
);

const HOSTING = { runtime: "node", timeout: 60 };
const EFFORT = effortFor(false, 100);
const PAIRS = 5;
const trialOf = trialCache(1);

export const CORE = selectCases({ suite: [], operation: [], shape: [], precision: ["f64"] });

export function coreCase(operation: string, shape: string): Case {
  return CORE.filter((one) => one.operation.name === operation && one.shape === shape)[0];
}

const turnsAt = (one: Case, supervisors: Supervisor[]): Turns => ({
  name: caseName(one),
  entrants: supervisors.map((supervisor) => ({ supervisor, trial: trialOf(one) })),
});

function roundsOf(timing: Timing | undefined): number[] {
  if (timing?.status !== "ok") throw new Error(timing?.reason);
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
    if (cpu) await pinProcesses([child.pid], [cpu.id]);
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

/** The harness's time ÷ the bare loop's, and the loop's own: the medians over fresh pairs of processes. */
export function againstBareLoop(
  source: BackendSource,
  setUp: string,
  one?: Case,
): Promise<{ ratio: number; bareNs: number }> {
  return withSupervisors(HOSTING, async (supervise) => {
    const [ratios, times]: number[][] = [[], []];
    for (let pair = 0; pair < PAIRS; pair++) {
      const supervisor = supervise(source);
      const [timings] = await withBareLoop(programOf(setUp, one ? 2500 : 1000), supervisor.host.cpu, (round) => {
        const ask = async (command: string): Promise<object> => ({
          status: "ok",
          ns: command === "round" && (await round()),
        });
        const standIn: Supervisor = Object.assign(Object.create(supervisor), { beginCase: () => ask });
        const entrants = [supervisor, standIn].map((each) => ({ supervisor: each, trial: one && trialOf(one) }));
        return runRounds([{ name: source.given, entrants }], EFFORT, Math.random);
      });
      const [own, bare] = timings.map(roundsOf);
      ratios.push(pairedRatio(own, bare));
      times.push(median(bare));
      await supervisor.stop();
    }
    return { ratio: median(ratios), bareNs: median(times) };
  });
}

/** The harness's time in Firefox ÷ that in a Firefox whose engine is as its users have it, and has long been warm. */
export async function againstUsualFirefox(backend: string, one: Case): Promise<number> {
  const cpu = await claimCpu();
  const runtimes = [await firefoxRuntime("independent"), await pagesIn(FIREFOX, firefoxLaunch())];
  const pin = async (cpus: number[]): Promise<boolean> => (await runtimes[0].pin(cpus)) && runtimes[1].pin(cpus);
  const hosts = runtimes.map((each): Host => ({ runtime: { ...each, pin }, cpu, timeoutSeconds: HOSTING.timeout }));
  try {
    const ratios: number[] = [];
    for (let pair = 0; pair < PAIRS; pair++) {
      const both = hosts.map((host) => new Supervisor(findBackend(backend), host));
      const [timings] = await runRounds([turnsAt(one, both)], { ...EFFORT, roundMs: 4, windowMs: 100 }, Math.random);
      ratios.push(pairedRatio(roundsOf(timings[0]), roundsOf(timings[1])));
      await Promise.all(both.map((supervisor) => supervisor.stop()));
    }
    return median(ratios);
  } finally {
    cpu?.release();
    await Promise.all(runtimes.map((each) => each.close()));
  }
}

/**
 * For each case that the backend supports: its time in a process of its own ÷ its time in one that has the whole
 * suite open, as a full run's processes do. Every process runs `companion` too.
 */
export function aloneAgainstFull(backend: string, cases: Case[], companion?: Case): Promise<Map<Case, number>> {
  return withSupervisors(HOSTING, async (supervise) => {
    const full = supervise(findBackend(backend));
    const alone = new Map(cases.map((one) => [one, supervise(findBackend(backend))]));
    const group = CORE.map((one) =>
      turnsAt(one, [full, one === companion ? [...alone.values()] : (alone.get(one) ?? [])].flat()),
    );
    const ratios = new Map<Case, number[]>();
    for (let sweep = 0; sweep < PAIRS; sweep++) {
      for (const [at, [inFull, byItself]] of (await runRounds(group, EFFORT, Math.random)).entries()) {
        if (byItself === undefined || byItself.status === "unsupported") continue;
        ratios.set(CORE[at], [...(ratios.get(CORE[at]) ?? []), pairedRatio(roundsOf(byItself), roundsOf(inFull))]);
      }
      await Promise.all([full, ...alone.values()].map((supervisor) => supervisor.stop()));
    }
    return new Map(cases.flatMap((one) => (ratios.has(one) ? [[one, median(ratios.get(one) ?? [])]] : [])));
  });
}
