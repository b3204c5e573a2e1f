import { describe, expect, it } from "vitest";
import { seededRandom } from "../../src/benchmarks/random.js";
import { selectCases } from "../../src/benchmarks/select.js";
import { trialCache } from "../../src/benchmarks/trial.js";
import { Supervisor } from "../../src/measure/schedule/supervisor.js";
import { effortFor, runSweeps } from "../../src/measure/schedule/sweeps.js";
import { timePairs } from "../../src/regress/pairs.js";

const cases = selectCases({ suite: [], operation: ["gemm"], shape: ["4x4", "6x6"], precision: ["f64"] });
const workload = { cases, trialOf: trialCache(1) };
const effort = { processes: 3, rounds: 4, roundMs: 1, windowMs: 1 };

/** Workers that only pretend: `behaviours[file](worker's number, rows of the case)` gives a round's reply. */
function fakes(behaviours, pins = true) {
  const log = { rounds: [], launched: 0, alive: 0, busy: 0, mostBusy: 0, ms: 0 };
  const launch = async (file) => {
    const id = log.launched++;
    let rows = 0;
    log.alive++;
    return {
      places: () => [],
      pin: async () => pins,
      stop: async () => void log.alive--,
      async send(command, trial) {
        if (command === "describe") return { name: file, precisions: ["f64"], batch: 1 };
        if (command === "prepare") rows = trial.graph.inputs[0].rows;
        if (command !== "round") return { status: "ok", error: 1e-16 };
        log.rounds.push({ file, id });
        log.ms += 10;
        log.mostBusy = Math.max(log.mostBusy, ++log.busy);
        await null;
        log.busy--;
        return behaviours[file](id, rows);
      },
    };
  };
  const backends = Object.keys(behaviours).map((file) => ({
    name: file,
    precisions: ["f64"],
    batch: 1,
    supervisor: new Supervisor(
      { given: file, file, builtIn: false },
      { runtime: { launch }, cpu: { id: 1 }, timeoutSeconds: 0.2 },
    ),
  }));
  return { log, backends };
}

const taking = (ns) => ({ status: "ok", ns });

async function schedule(behaviours, pins) {
  const { log, backends } = fakes(behaviours, pins);
  const saves = [];
  await runSweeps(workload, backends, effort, 1, (results) => saves.push(results));
  return { log, backends, saves, results: saves.at(-1) };
}

describe("a run", () => {
  it("interleaves rounds in changing order, one worker at a time, over fresh workers", async () => {
    const { log, results } = await schedule({ a: () => taking(10), b: () => taking(30), c: () => taking(20) });
    const turns = Array.from({ length: 24 }, (_, at) => log.rounds.slice(3 * at, 3 * at + 3).map(({ file }) => file));
    expect(new Set(turns.map((turn) => turn.toSorted().join("")))).toEqual(new Set(["abc"]));
    expect(new Set(turns.map(String)).size).toBeGreaterThan(3);
    expect([log.mostBusy, log.launched]).toEqual([1, 9]);
    expect(results[1]).toMatchObject({
      backend: "b",
      shape: "4x4",
      medianNs: 30,
      replicates: 3,
      roundsNs: Array(12).fill(30),
    });
  });

  it("takes the interval from the processes, however well each agrees with itself", async () => {
    const [{ lowNs, highNs }] = (await schedule({ a: (id) => taking(100 * 1.1 ** id) })).results;
    // Logarithms with a deviation of ln 1.1, and t = 4.303 for two degrees of freedom.
    expect(Math.log(highNs / lowNs) / 2).toBeCloseTo((4.303 * Math.log(1.1)) / Math.sqrt(3), 3);
  });

  it("reports results after every case, and says when it could not pin", async () => {
    const { saves, backends } = await schedule({ a: () => taking(1) }, false);
    expect(saves.map(({ length }) => length)).toEqual([1, 2, 2, 2, 2, 2]);
    expect(backends[0].supervisor.pinned).toBe(false);
  });

  it("loses only the case that hangs, and drops the time of one that goes wrong in a later process", async () => {
    const { results } = await schedule({
      hangs: (_id, rows) => (rows === 4 ? new Promise(() => {}) : taking(5)),
      lapses: (id, rows) => (rows === 6 && id > 2 ? { status: "wrong", reason: "late" } : taking(7)),
    });
    expect(results.map(({ status, medianNs }) => [status, medianNs])).toEqual([
      ["failed", undefined],
      ["ok", 7],
      ["ok", 5],
      ["wrong", undefined],
    ]);
  });
});

describe("paired timing", () => {
  async function pairs(behaviours, budgetMs = Number.POSITIVE_INFINITY) {
    const { log, backends } = fakes(behaviours);
    const plan = {
      effort,
      seed: 1,
      threshold: 5,
      budgetMs: () => budgetMs,
      now: () => log.ms,
      checkBase: async () => {},
    };
    const rows = await timePairs(workload, [{ name: "x", base: backends[0], head: backends[1] }], plan, () => {});
    expect(log.alive).toBe(0);
    return rows;
  }
  const noisy = (spread) => (id) => taking(100 * (1 + spread * (seededRandom(id, "noise")() - 0.5)));

  it("settles clear cases after six pairs", async () => {
    const rows = await pairs({ base: () => taking(100), head: (_id, size) => taking(size === 4 ? 110 : 101) });
    expect(rows).toMatchObject([
      { verdict: "slower", ratio: 1.1, pairs: 6, baseNs: 100, headNs: 110 },
      { verdict: "same", pairs: 6 },
    ]);
  });

  it("samples an unsure case on until it settles", async () => {
    const [row] = await pairs({ base: noisy(0.12), head: noisy(0.12) });
    expect(row.verdict).toBe("same");
    expect(row.pairs).toBeGreaterThan(6);
  });

  it("says unsure when the time is up", async () => {
    expect((await pairs({ base: noisy(0.8), head: noisy(0.8) }, 1700))[0]).toMatchObject({
      verdict: "unsure",
      pairs: 10,
    });
  });
});

it("gives a small run more processes than a large one", () => {
  expect([1, 62, 63, 100, 101, 5000].map((results) => effortFor(false, results).processes)).toEqual([8, 8, 7, 5, 4, 4]);
});
