// Runs the real search, schedule and paired test on workers that only pretend, and on a clock that they move.
import { probit } from "simple-statistics";
import { seededRandom } from "../../src/benchmarks/random.js";
import { findingsOf } from "../../src/history/findings.js";
import { evenlySpaced } from "../../src/history/range.js";
import { Search } from "../../src/history/search.js";
import { Series } from "../../src/history/series.js";
import { SharedTimekeeper } from "../../src/history/timekeeper.js";
import { pairPlan } from "../../src/regress/pairs.js";

const LAUNCH_MS = 270;

/** Each process is off by about `spread`, and one in twenty is slower by six times that. */
function luck(random, spread) {
  return Math.exp(spread * (probit(random()) + (random() < 0.05 ? 6 : 0)));
}

/**
 * Each of `cases` gives a commit's true time, or "wrong", "unsupported", "unloaded" or "absent". Commits have their
 * positions as ids. `abortAt` is a count of processes.
 */
export async function simulate(cases, { commits = 40, points = 8, spread = 0, seed = 1, abortAt = Infinity } = {}) {
  const [random, controller] = [seededRandom(seed, "luck"), new AbortController()];
  const log = { launched: 0, alive: 0, mostAlive: 0, laidOut: new Set() };
  const host = { runtime: {}, signal: controller.signal };
  const worker = (truth) => {
    let ns = null;
    const ask = async (command) => {
      if (command === "open" && ++log.launched >= abortAt) controller.abort();
      if (command === "open") ns = truth * luck(random, spread);
      if (command === "open") log.mostAlive = Math.max(log.mostAlive, ++log.alive);
      return typeof truth === "string" ? { status: truth, reason: "by design" } : { status: "ok", ns };
    };
    const stop = () => {
      if (ns !== null) log.alive--;
      ns = null;
    };
    return { supervisor: { host, source: {}, busyMs: 0, beginCase: () => ask, keepCode() {}, stop } };
  };
  const venue = {
    prepare: async (at) => at.map((point) => log.laidOut.add(point)),
    contendersAt: async (at, { truthAt }) =>
      at
        .map(truthAt)
        .map((truth) => (/unloaded|absent/.test(truth) ? { status: truth, reason: "a typo" } : worker(truth))),
  };
  const plan = { ...pairPlan({ seed, quick: false }), effort: { rounds: 1 }, now: () => LAUNCH_MS * log.launched };
  const timekeeper = new SharedTimekeeper(venue, plan, () => {});
  const searches = cases.map((truthAt, at) => {
    const key = { operation: `case ${at}`, shape: "", precision: "", backend: "mine" };
    return new Search(new Series({ key, truthAt }), timekeeper, plan.threshold);
  });
  const chosen = evenlySpaced(points, commits - 1);
  await Promise.all([...searches.map((search) => search.run(chosen)), timekeeper.serve()]).catch((error) => {
    if (!controller.signal.aborted) throw error;
  });
  const range = Array.from({ length: commits }, (_, position) => ({ id: `${position}`, subject: "", position }));
  return { ...findingsOf(searches, range, chosen), log };
}

/** A time of 100 ns, multiplied from each of these commits on. Other commits may be given a state instead. */
export const stepping =
  (factors, states = {}) =>
  (commit) =>
    states[commit] ?? Object.entries(factors).reduce((ns, [at, factor]) => (commit >= at ? ns * factor : ns), 100);

/** Such as "slower 9" or "broken 12-14". */
export const stepsOf = ({ steps }) =>
  steps.map(
    ({ verdict, ids, gradual }) =>
      `${gradual ? "gradually " : ""}${verdict} ${[...new Set([ids[0], ids.at(-1)])].join("-")}`,
  );
